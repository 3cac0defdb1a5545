"""The codecs that are compared, and the settings that they run at."""
from __future__ import annotations

from dataclasses import dataclass

from .media import Kind

PRESETS = ("ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower",
           "veryslow", "placebo")


@dataclass(frozen=True)
class Encoder:
    title: str
    name: str  # FFmpeg's
    options: str  # {} takes a rung of the ladder
    ladder: tuple[int, ...]
    container: str = "nut"
    repeated: int = 0  # bytes of header in every packet, which are not held against it
    decoder: str | None = None  # where FFmpeg has several


QP = (22, 27, 32, 37, 42)
STILL_QP = (25, 30, 35, 40, 45)  # x264 and x265 give a key frame 3 less
CRF = (18, 23, 28, 33, 38)
QSCALE = (2, 4, 8, 16, 31)
AV1_CRF = (18, 29, 40, 50, 59)

# One thread each, and no banners in the stream.
PLAIN_X264 = "-bsf:v filter_units=remove_types=6"
PLAIN_X265 = "-x265-params info=0:log-level=none:pools=none:frame-threads=1"
SVT = "-svtav1-params lp=1"

# Tuned for the measure that they are judged by.
X264 = "-tune psnr " + PLAIN_X264
X265 = "-tune psnr " + PLAIN_X265

SVT_AV1 = Encoder("SVT-AV1", "libsvtav1", SVT + " -crf {}", AV1_CRF, "mkv", decoder="libdav1d")
JPEG_2000 = Encoder("JPEG 2000", "libopenjpeg", "-format j2k -irreversible 1 -compression_level {}",
                    (2, 4, 8, 16, 32, 64, 128), repeated=151)

PEERS = {
    Kind.STILLS: (
        Encoder("JPEG", "mjpeg", "-strict unofficial -huffman optimal -q:v {}", QSCALE),
        JPEG_2000,
        Encoder("WebP", "libwebp", "-quality {}", (90, 75, 45, 15, 2), container="webp"),
        Encoder("x264", "libx264", X264 + " -qp {}", STILL_QP),
        Encoder("x265", "libx265", X265 + " -qp {}", STILL_QP),
        Encoder("AV1", "libaom-av1", "-still-picture 1 -cpu-used 4 -crf {}", (14, 25, 36, 47, 57),
                container="mkv", decoder="libdav1d"),
    ),
    Kind.CLIPS: (
        Encoder("MPEG-4", "mpeg4", "-g 250 -mbd rd -trellis 1 -flags +mv4 -qmin 1 -q:v {}", QSCALE),
        Encoder("x264 without B-frames", "libx264", X264 + " -bf 0 -qp {}", QP),
        Encoder("x264", "libx264", X264 + " -crf {}", CRF),
        Encoder("x265", "libx265", X265 + " -crf {}", CRF),
        SVT_AV1,
    ),
    Kind.VOLUMES: (JPEG_2000, Encoder("x265", "libx265", X265 + " -qp {}", QP)),
}

# For clips, as their users run them.
AT_DEFAULTS = (
    SVT_AV1,
    Encoder("SVT-AV1's screen mode", "libsvtav1", SVT + ":scm=1 -crf {}", (18, 30, 42, 52, 63),
            "mkv", decoder="libdav1d"),
    Encoder("x265", "libx265", PLAIN_X265 + " -crf {}", CRF),
    Encoder("x264", "libx264", PLAIN_X264 + " -crf {}", CRF),
)


def fractal(options: str = "", preset: str = "medium", tune: str = "psnr") -> Encoder:
    shown = options if preset == "medium" else f"-preset {preset} {options}"
    return Encoder(f"fractal {shown}".strip(), "fractal",
                   f"-preset {preset} -tune {tune} {options} -crf {{}}",
                   QP if tune == "psnr" else (15, 21, 27, 33, 39))
