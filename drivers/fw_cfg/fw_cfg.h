/* QEMU's firmware configuration device (fw_cfg). It has named files, a few of them writable. */
#pragma once

#include "kernel/lib/base.h"

#define FW_CFG_MAX_WRITE_BYTES 256

/* Returns the key of the named file, or -ENOENT if the file or the device does not exist. */
int fw_cfg_find(const char *name);

/* Writes `data` to the start of a file. Returns 0 or a negative errno. */
int fw_cfg_write(uint16_t key, const void *data, size_t bytes);
