"""One asyncio task draws with Pillow, and another shows what it gets through a Unix socket."""

import asyncio
import tempfile

import numpy as np
from PIL import Image, ImageDraw


def picture():
    image = Image.new("RGB", (320, 240), "navy")
    ImageDraw.Draw(image).ellipse((40, 20, 280, 220), "orange")
    return np.asarray(image)


async def serve(reader, writer):
    pixels = await asyncio.to_thread(picture)
    writer.write(pixels[..., [2, 1, 0, 0]].tobytes())
    await writer.drain()
    writer.close()


async def main():
    with tempfile.TemporaryDirectory() as folder:
        async with await asyncio.start_unix_server(serve, f"{folder}/socket"):
            reader, writer = await asyncio.open_unix_connection(f"{folder}/socket")
            with open("/dev/fb0", "wb") as screen:
                screen.write(await reader.read())
            writer.close()


if __name__ == "__main__":
    asyncio.run(main())
