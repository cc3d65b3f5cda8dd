"""Has other programs write image files, with options drawn at random.

Each writer takes a Workshop, and returns the Sample that it made there.
"""

import random
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

# Around the sizes of blocks, tiles and bytes, where a reader's arithmetic goes wrong.
SIDES = [1, 2, 3, 5, 7, 8, 9, 15, 16, 17, 24, 31, 32, 33, 47, 50, 64, 65, 97, 130]


class NotWritten(Exception):
    """A program refused the options that were drawn."""


@dataclass
class Sample:
    path: Path
    # A file that ImageMagick reads as the right pixels, if that is not the sample itself.
    reference: Path | None = None
    # How far an 8-bit sample may be off. JPEG decoders round differently.
    tolerance: float = 0
    # The last column and row may depend on padding that libjpeg does not look at.
    loose_edges: bool = False
    animated: bool = False
    # Words of the refusal that is due.
    refusal: str | None = None


@dataclass
class Workshop:
    """A folder, a source of chance, and the commands that were run there."""

    folder: Path
    chance: random.Random
    commands: list[str] = field(default_factory=list)

    def pick(self, *choices):
        return self.chance.choice(choices)

    def maybe(self, option, share=0.5):
        return option if self.chance.random() < share else ""

    def run(self, command):
        self.commands.append(" ".join(command.split()))
        done = subprocess.run(command.split(), cwd=self.folder, capture_output=True, check=False)
        if done.returncode:
            raise NotWritten(done.stderr.decode(errors="replace"))

    def size(self):
        return self.pick(*SIDES), self.pick(*SIDES)

    def picture(self, name, channels, size=None):
        """Writes a 16-bit PAM, or an 8-bit PPM, of runs, slopes, noise and repeated rows."""
        width, height = size or self.size()
        longest = self.pick(2, 12, width)
        rows = []
        for _ in range(height):
            row = rows[-1][self.pick(0, channels) :] if rows and self.pick(0, 1, 1) else []
            while len(row) < width * channels:
                start = [self.chance.randrange(1 << 16) for _ in range(channels)]
                slope = self.pick(0, 0, 700)
                for step in range(self.chance.randint(1, longest)):
                    row += [(value + step * slope) % (1 << 16) for value in start]
            rows.append(row[: width * channels])
        data = b"".join(value.to_bytes(2, "big") for row in rows for value in row)
        if name.endswith(".ppm"):
            header, data = f"P6 {width} {height} 255\n", data[::2]
        else:
            kind = ["GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"][channels - 1]
            header = f"P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\nMAXVAL 65535\n"
            header += f"TUPLTYPE {kind}\nENDHDR\n"
        (self.folder / name).write_bytes(header.encode() + data)


def scan_options(shop, gray):
    """Options that cjpeg and jpegtran share."""
    scripts = ["0; 1; 2;", "2; 0 1;", "0: 0 0 0 0; 1 2: 0 0 0 1; 1 2: 0 0 1 0; 1: 1 63 0 0;"]
    scripts[2] += "2: 1 63 0 0; 0: 1 9 0 2; 0: 10 63 0 1; 0: 1 9 2 1; 0: 1 63 1 0;"
    (shop.folder / "scans").write_text("0;" if gray else shop.pick(*scripts))
    scans = shop.pick("", "-optimize", "-progressive", "-scans scans")
    return f"{scans} {shop.maybe('-restart ' + shop.pick('1', '1B', '3B'), 0.3)}"


def write_jpeg(shop, name):
    """Returns whether the file is grey."""
    shop.picture("in.ppm", 3)
    color = shop.pick("", "", "", "-rgb", "-grayscale")
    common = ["1x1", "2x1", "1x2", "2x2", "2x2", "4x1", "1x4", "4x2", "3x1", "3x2"]
    rare = ["1x1,2x2,2x2", "1x2,2x2,1x1", "2x1,1x2,1x1", "2x2,2x1,1x2", "1x1,2x1,1x1"]
    sampling, gray = shop.pick(*common, *rare), color == "-grayscale"
    options = f"{color} -sample {sampling} -quality {shop.pick(5, 50, 75, 90, 100)}"
    shop.run(f"cjpeg {options} {scan_options(shop, gray)} -outfile {name} in.ppm")
    return gray


def jpeg_sample(shop):
    shop.run("djpeg -outfile right.pnm out.jpg")
    reference = shop.folder / "right.pnm"
    return Sample(shop.folder / "out.jpg", reference, tolerance=5, loose_edges=True)


def cjpeg(shop):
    write_jpeg(shop, "out.jpg")
    return jpeg_sample(shop)


def jpegtran(shop):
    gray = write_jpeg(shop, "in.jpg")
    if shop.maybe("arithmetic", 0.05):
        shop.run("jpegtran -arithmetic -outfile out.jpg in.jpg")
        return Sample(shop.folder / "out.jpg", refusal="arithmetic-coded")
    change = shop.pick("", "-rotate 90", "-flip horizontal", "-transpose", "-rotate 180 -trim")
    shop.run(f"jpegtran {change} {scan_options(shop, gray)} -outfile out.jpg in.jpg")
    return jpeg_sample(shop)


def motion_jpeg(shop):
    """A file that leaves out the standard's Huffman tables, which cjpeg uses by default."""
    shop.picture("in.ppm", 3, (130, 97))
    shop.run(f"cjpeg -baseline -quality {shop.pick(30, 75, 100)} -outfile in.jpg in.ppm")
    data = (shop.folder / "in.jpg").read_bytes()
    bare = data[: data.index(b"\xff\xc4\x00\x1f")] + data[data.index(b"\xff\xda\x00\x0c") :]
    (shop.folder / "out.jpg").write_bytes(bare)
    return jpeg_sample(shop)


def copy_tiff(shop, compression, planes=""):
    tiles = f"-t -w {shop.pick(16, 32, 48, 256)} -l {shop.pick(16, 32, 64)}"
    rows = shop.pick(16, 32, 1000) if "jpeg" in compression else shop.pick(1, 3, 16, 1000)
    pieces = shop.pick(tiles, f"-s -r {rows}")
    order = f"{shop.pick('-B', '-L')} {shop.maybe('-8', 0.2)} {shop.maybe('-f lsb2msb', 0.2)}"
    shop.run(f"tiffcp -c {compression} {pieces} {planes} {order} in.tif out.tif")
    return Sample(shop.folder / "out.tif", shop.folder / "in.tif")


def tiffcp(shop):
    channels, depth = shop.pick(1, 2, 3, 4), shop.pick(8, 16)
    shop.picture("in.pam", channels)
    shop.run(f"convert in.pam -depth {depth} -compress none in.tif")
    scheme = shop.pick("lzw", "lzw", "lzw", "zip", "zstd", "lzma") + shop.maybe(":2")
    # tiffcp separates planes of bytes only.
    planes = shop.maybe("-p separate") if depth == 8 else ""
    return copy_tiff(shop, shop.pick(scheme, scheme, scheme, "none", "packbits"), planes)


def tiffcp_fax(shop):
    shop.picture("in.pam", 1, (shop.pick(*SIDES, 1728, 6000), shop.pick(*SIDES[:12])))
    polarity = shop.pick("min-is-white", "min-is-black")
    shop.run(f"convert in.pam -threshold 50% -depth 1 -define quantum:polarity={polarity} in.tif")
    return copy_tiff(shop, shop.pick("g3", "g3:fill", "g3:2d", "g3:2d:fill", "g4", "g4", "lzw"))


def tiffcp_lossy(shop):
    channels = shop.pick(1, 2, 3, 3, 3, 4)
    shop.picture("in.pam", channels)
    shop.run("convert in.pam -depth 8 -compress none in.tif")
    schemes = ["jpeg", "jpeg:90", "jpeg:r"] if channels in (1, 3) else ["jpeg:r"]
    scheme = shop.pick(*schemes, *["webp"] * (channels > 2))
    planes = shop.maybe("-p separate") if scheme == "jpeg:r" else ""
    sample = copy_tiff(shop, scheme, planes)
    if scheme != "jpeg:r":
        return Sample(sample.path, tolerance=5)
    # ImageMagick misreads grey and alpha, in JPEG and in planes.
    shop.run("tiffcp -c none out.tif plain.tif")
    shop.run("tiffcp -p contig plain.tif right.tif")
    return Sample(sample.path, shop.folder / "right.tif", tolerance=5)


def gifsicle(shop):
    width, height = shop.size()
    frames = []
    for nth in range(shop.pick(1, 2, 4)):
        left, top = (shop.chance.randrange(side) if nth else 0 for side in (width, height))
        shop.picture("in.pam", shop.pick(3, 4), (width - left, height - top))
        shop.run(f"convert in.pam +dither -colors {shop.pick(2, 7, 60, 256)} {nth}.gif")
        disposal = shop.pick("none", "asis", "background", "previous")
        frames.append(f"--disposal {disposal} --position {left},{top} {nth}.gif")
    options = f"{shop.pick('', '-O1', '-O2', '-O3')} {shop.maybe('-i')} {shop.maybe('--careful')}"
    shop.run(f"gifsicle -w {options} -d 5 {shop.maybe('-l')} {' '.join(frames)} -o out.gif")
    return Sample(shop.folder / "out.gif", animated=True)


def magick(shop, options, output, channels=(1, 2, 3, 4), size=None):
    shop.picture("in.pam", shop.pick(*channels), size)
    shop.run(f"convert in.pam {options} {output}")
    return Sample(shop.folder / output.split(":")[-1])


def colors(shop):
    return f"+dither -colors {shop.pick(2, 4, 13, 200)}"


def magick_tiff(shop):
    compression = shop.pick("none", "lzw", "zip", "rle")
    options = f"-compress {compression} -define tiff:endian={shop.pick('lsb', 'msb')}"
    options += shop.maybe(" -define tiff:tile-geometry=32x16", 0.3)
    if shop.maybe("CMYK", 0.05):
        sample = magick(shop, f"{options} -colorspace CMYK", "out.tif", (3,))
        return Sample(sample.path, refusal="CMYK")
    if shop.maybe("palette", 0.3):
        return magick(shop, f"{options} -depth 8 {colors(shop)} -type Palette", "out.tif", (3,))
    depth = shop.pick(2, 4, 8, 10, 12, 14, 16)
    if compression in ("lzw", "zip") and depth not in (8, 16):
        options += " -define tiff:predictor=1"
    options += f" -depth {depth} {shop.maybe('-interlace plane', 0.3)}"
    if depth in (8, 16):
        return magick(shop, options, "out.tif")
    # At other depths ImageMagick misreads alpha, and scales samples in its own way.
    sample = magick(shop, options, "out.tif", (1, 3))
    return Sample(sample.path, tolerance=255 / (2**depth - 1) if depth > 8 else 0)


def magick_bmp(shop):
    version = shop.pick("bmp2", "bmp3", "bmp")
    options = shop.pick("", f"{colors(shop)} -compress {shop.pick('none', 'rle')}")
    # ImageMagick misreads its own runs in rows of one or two pixels.
    size = shop.pick(*SIDES[2:] if "rle" in options else SIDES), shop.pick(*SIDES)
    return magick(shop, f"-depth 8 {options}", f"{version}:out.bmp", (1, 3, 3, 4), size)


def magick_tga(shop):
    options = f"-depth 8 -orient {shop.pick('TopLeft', 'BottomLeft')} {shop.maybe('-compress rle')}"
    sample = magick(shop, f"{options} {shop.maybe(colors(shop), 0.3)}", "out.tga", (1, 3, 4))
    # ImageMagick gives the rows as they are stored, and only notes their order.
    shop.run("convert out.tga -auto-orient right.pam")
    return Sample(sample.path, shop.folder / "right.pam")


def magick_other(shop):
    extension = shop.pick("png", "png", "pam", "ppm", "pgm", "webp")
    # ImageMagick misreads the alpha of its own PAM files at low depths.
    depth = shop.pick(8, 16) if extension == "pam" else shop.pick(1, 2, 4, 8, 16)
    options = f"-depth {depth} {shop.maybe(colors(shop), 0.3)} {shop.maybe('-interlace line')}"
    return magick(shop, f"{options} -define webp:lossless=true", f"out.{extension}")


WRITERS = [
    cjpeg,
    jpegtran,
    motion_jpeg,
    tiffcp,
    tiffcp_fax,
    tiffcp_lossy,
    gifsicle,
    magick_tiff,
    magick_bmp,
    magick_tga,
    magick_other,
]
