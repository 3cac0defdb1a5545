import js from '@eslint/js';

export default [
    js.configs.recommended,
    {
        rules: {
            'no-undef': 'off', // tsc knows the globals
            'eqeqeq': 'error',
            'max-len': ['error', 100],
            'no-var': 'error',
            'prefer-const': 'error',
            'quotes': ['error', 'single', { avoidEscape: true }],
            'semi': 'error',
        },
    },
];
