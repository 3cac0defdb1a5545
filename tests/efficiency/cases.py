"""What is measured. A case is the name of some material, and then the encoder's options.

Cases with -tune visual, the encoder's default, are judged by SSIM. The others get -tune psnr, and
are judged by PSNR.
"""

# Each is held to its recorded curve.
RECORDED = [
    "photo",
    "photo -preset ultrafast",
    "photo -preset veryfast",
    "photo -preset veryslow",
    "photo -profile:v pure",
    "facade",
    "facade -preset slow",
    "screen",
    "pan",
    "pan -preset ultrafast",
    "pan -preset slow",
    "tripod",
    "scroll",
    "volume -cube 8",
    "photo -tune visual",
    "photo -tune visual -preset veryfast",
    "photo -tune visual -preset slow",
    "facade -tune visual",
    "screen -tune visual",
    "pan -tune visual",
    "pan -tune visual,zerolatency",
    "pan -tune visual -cube 16",
    "tripod -tune visual",
]

# The first case must take at most that part of the second's size, whatever has been recorded.
GAINS = [
    ("photo", "photo -maps 0", 1.005),  # it has no repeats, and maps must do no harm
    ("facade", "facade -maps 0", 0.86),
    ("facade -preset slow", "facade -preset slow -maps 0", 0.9),
    ("photo -preset veryfast", "photo -preset ultrafast", 0.9),
    ("photo", "photo -preset veryfast", 0.95),
    ("photo -preset veryslow", "photo", 0.96),
    ("facade -preset slow", "facade", 0.97),
    ("pan", "pan -preset ultrafast", 0.8),
    ("tripod -preset slow", "tripod", 0.96),
    ("tripod -tune visual -preset slow", "tripod -tune visual", 0.97),
    ("pan -preset slow", "pan", 1.0),  # one motion serves all, which leaves slow little to find
    ("pan -preset slower", "pan", 0.985),
    ("photo -preset slow", "photo", 0.99),
    ("photo -preset slower", "photo -preset slow", 0.997),
    ("photo -preset veryslow", "photo -preset slower", 0.997),
    ("photo -preset placebo", "photo -preset veryslow", 1.0),
    ("pan -preset ultrafast", "pan -preset ultrafast -g 1", 0.3),
    ("pan -cube 16", "pan -g 16", 1.25),
    ("volume -cube 8", "volume -g 1", 0.8),
    ("photo -tune visual", "photo", 0.96),
    ("pan -tune visual", "pan", 0.97),
    ("tripod -tune visual", "tripod", 0.97),
]
