/* Gauley's own ioctl on a regular file, which the launcher's agent uses. */
#pragma once

/*
 * Takes no argument. From now on, a write at offset 0 through this open file replaces the contents.
 * Unlike a write followed by ftruncate(), no read can come between the two steps.
 */
#define FILE_REPLACE_ON_WRITE 0x54e2
