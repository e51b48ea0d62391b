/* QEMU's firmware configuration device: named files that the guest can read, and a few write. */
#pragma once

#include "kernel/lib/base.h"

#define FW_CFG_MAX_WRITE_BYTES 256

/* The key of the file with this name, or -ENOENT, also on a machine that has no such device. */
int fw_cfg_find(const char *name);

/* Writes the start of a file. Returns 0 or an errno. */
int fw_cfg_write(uint16_t key, const void *data, size_t bytes);
