<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="image/x-fractal">
    <comment>Fractal picture</comment>
    <glob pattern="*.frac"/>
    <magic>
      <match type="string" offset="0" value="\237FR"/>
      <match type="string" offset="0" value="\237FS"/>
    </magic>
  </mime-type>
</mime-info>
