"""Name the likely cause of a wrong picture.

The buffer holds noise, so a short run of the screen's pixels occurs in it only once. Finding a few
such runs tells where the device really reads each row. A cause is named only if it explains nearly
all of the screen.
"""

import itertools
import statistics
from typing import NamedTuple

import numpy as np

from harness import differing
from screens import COLUMN_MAJOR, TEXT_FORMATS, Mode, decode, significant

COLOURS = ("red", "green", "blue")
IN_ORDER = (0, 1, 2)
USUAL_FORMATS = {"BGRA32": 4, "BGR24": 3, "RGB565": 2, "XRGB1555": 2, "INDEX8": 1}  # and bytes
RUN_PIXELS = 32
ROWS_TRIED = 9
EXPLAINED = 0.98    # of the pixels that lie inside the buffer


class Source(NamedTuple):
    """What the device should be showing. `panned` says that `pan` gave the pitch and offset."""
    mode: Mode
    data: np.ndarray
    panned: bool = False


def size_of(picture):
    return f"{picture.shape[1]}x{picture.shape[0]}"


def extent(wrong):
    """Describe where a mask is set."""
    ys, xs = np.nonzero(wrong.any(1))[0], np.nonzero(wrong.any(0))[0]
    return f"{wrong.sum()} of {wrong.size} pixels, within x {xs[0]}..{xs[-1]}, y {ys[0]}..{ys[-1]}"


def _swap(order):
    if len(moved := [COLOURS[i] for i in IN_ORDER if order[i] != i]) == 2:
        return f"swapped colours: {moved[0]} and {moved[1]} have changed places"
    return "swapped colours: red, green and blue show as {}, {} and {}".format(
        *(COLOURS[i] for i in order))


def _swapped_colours(actual, expected, tolerance):
    for order in itertools.permutations(IN_ORDER):
        if not differing(actual[..., order], expected, tolerance).any():
            return _swap(order)
    return None


def _keys(picture):
    """One number for each pixel."""
    levels = picture.astype(np.uint32)
    return levels[..., 0] << 16 | levels[..., 1] << 8 | levels[..., 2]


def _wrong_palette(actual, expected):
    """Detect a picture of few colours that has every pixel in place, but in other colours."""
    shown = _keys(actual).ravel()
    wanted, first, index = np.unique(_keys(expected).ravel(), return_index=True,
                                     return_inverse=True)
    got = shown[first]
    if len(wanted) > 256 or len(set(got)) < 3 or (got[index] != shown).any():
        return None
    example = np.flatnonzero(got != wanted)[-1]
    hint = ("; the device takes only the low 6 bits of each level"
            if np.array_equal(actual >> 2, expected & 63) else
            "; the levels have 6 bits, not 8" if np.array_equal(actual >> 2, expected >> 2) or
            np.array_equal(actual, expected >> 2) else "")
    return (f"wrong palette: every pixel is in its place, but {(got != wanted).sum()} colours are "
            f"not: #{wanted[example]:06x} shows as #{got[example]:06x}{hint}")


def _stream(mode, data):
    """The pixel that would start at each byte of the buffer, or at each bit of a plane."""
    start = mode.layers[0].offset
    if mode.format == "BIT_PLANE":
        count = 8 * (len(data) - max(layer.offset for layer in mode.layers) + start)
    else:
        count = len(data) - mode.layers[0].stride + 1
    row = [layer._replace(order=0, width=count, height=1, offset=layer.offset - start, stride=1)
           for layer in mode.layers]
    return _keys(significant(mode, decode(mode._replace(layers=row), data)))[0]


def _find(stream, run, step):
    """Where the run starts, if that is just one place."""
    places = np.flatnonzero(stream[:max(len(stream) - step * (len(run) - 1), 0)] == run[0])
    for i, key in enumerate(run):
        places = places[stream[places + i * step] == key]
    return int(places[0]) if len(places) == 1 else None


def _fit(stream, lines, step):
    """The start and the pitch in the stream that give these lines, or None."""
    count, length = lines.shape
    x = max(length - RUN_PIXELS, 0) // 2
    fits = []
    # More rows near the top: with too large a pitch, the others lie outside the buffer.
    for y in np.unique(np.geomspace(1, max(count - 1, 1), ROWS_TRIED).astype(int) - 1).tolist():
        pair = [_find(stream, line[x:x + RUN_PIXELS], step) for line in lines[y:y + 2]]
        if len(pair) == 2 and None not in pair:
            pitch = pair[1] - pair[0]
            fits.append((pair[0] - y * pitch - x * step, pitch))
    if not fits:
        return None
    start, pitch = statistics.mode(fits)
    places = start + pitch * np.arange(count)[:, None] + step * np.arange(length)
    inside = (places >= 0) & (places < len(stream))
    return (start, pitch) if (stream[places[inside]] == lines[inside]).mean() > EXPLAINED else None


def _geometry(source, start, pitch):
    layer = source.mode.layers[0]
    if pitch != layer.pitch and source.panned:
        yield (f"wrong pitch: pan was given a pitch_bytes of {layer.pitch}, but the device's lines "
               f"are {pitch} apart")
    elif pitch != layer.pitch:
        yield (f"wrong pitch: the mode says {layer.pitch} bytes, but the device's lines are "
               f"{pitch} apart; the right pitch would be {pitch}")
    if start != layer.offset:
        lines, rest = divmod(abs(start - layer.offset), abs(pitch) or 1)
        yield (f"wrong offset: the picture should start at byte {layer.offset} of the buffer, but "
               f"the device starts at {start}, {lines} lines and {rest} bytes "
               f"{'later' if start > layer.offset else 'earlier'}")


def _readings(mode):
    """Yield the mode as it is described, and then in the other usual formats."""
    yield mode
    if len(mode.layers) == 1:
        for name, stride in USUAL_FORMATS.items():
            if name != mode.format:
                yield mode._replace(layers=[mode.layers[0]._replace(format=name, stride=stride)])


def misread(source, screen):
    """How the device reads the buffer, where that is not as the mode says; or None."""
    if source.mode.format in TEXT_FORMATS:
        return None
    for mode in _readings(source.mode):
        layer, stream = mode.layers[0], _stream(mode, source.data)
        step, per_byte = (1, 8) if mode.format == "BIT_PLANE" else (layer.stride, 1)
        lines = significant(mode, screen.swapaxes(0, 1) if layer.order == COLUMN_MAJOR else screen)
        for order in itertools.permutations(IN_ORDER):
            if not (fit := _fit(stream, _keys(lines[..., order]), step)):
                continue
            if mode is not source.mode:
                return (f"wrong format: the mode says {source.mode.format}, but the device reads "
                        f"the buffer as {mode.format}")
            causes = list(_geometry(source, *(place // per_byte for place in fit)))
            return "; ".join(causes + ([] if order == IN_ORDER else [_swap(order)])) or None
    return None


def _misplaced(source, screen, wrong):
    """Detect that the first wrong pixels come from another place in a packed buffer."""
    mode, layer = source.mode, source.mode.layers[0]
    if len(mode.layers) > 1 or mode.format in (*TEXT_FORMATS, "BIT_PLANE"):
        return None
    y, x = np.unravel_index(wrong.argmax(), wrong.shape)
    run = _keys(significant(mode, screen[y][wrong[y]][:RUN_PIXELS // 4]))
    if (place := _find(_stream(mode, source.data), run, layer.stride)) is None:
        return None
    return (f"wrong offset: the pixel at ({x}, {y}) was taken from byte {place} of the buffer, not "
            f"from {layer.offset + y * layer.pitch + x * layer.stride}")


def _stale(actual, before, wrong, method):
    """Detect that the wrong pixels are left over from the previous picture."""
    if before.shape != actual.shape or (actual != before)[wrong].any():
        return None
    if "flush" not in method:
        return "no effect: the screen stayed as it was" if np.array_equal(actual, before) else None
    if np.array_equal(actual, before):
        return "missing flush: nothing changed, or the device shows other memory"
    return "too small a flush: old pixels remain"


def explain(screen, expected, before, method, source=None, tolerance=0):
    """Why `screen`, which was `before` until `method`, is not as expected.

    Also gives a mask of the wrong pixels, or None if the size is wrong.
    """
    actual = screen
    if source:
        actual, expected, before = (significant(source.mode, picture)
                                    for picture in (screen, expected, before))
    if actual.shape != expected.shape:
        causes = [f"wrong size: the screen is {size_of(actual)}, not {size_of(expected)}",
                  source and misread(source, screen)]
        return "; ".join(filter(None, causes)), None
    wrong = differing(actual, expected, tolerance)
    cause = (_swapped_colours(actual, expected, tolerance) or source and misread(source, screen) or
             _stale(actual, before, wrong, method) or _wrong_palette(actual, expected) or
             source and _misplaced(source, screen, wrong) or "wrong pixels")
    return f"{cause} (after {method}; {extent(wrong)})", wrong
