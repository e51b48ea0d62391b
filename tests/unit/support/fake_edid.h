/* Makes EDIDs for the fake driver, the tests and the fuzzer. */
#pragma once

#include "kernel/fb/edid.h"

#define FAKE_EDID_BYTES (2 * EDID_BLOCK_BYTES)

/* Returns the length. A timing too large for the first block goes into a DisplayID extension. */
size_t fake_edid(uint8_t edid[FAKE_EDID_BYTES], const struct edid_info *info);

/* Sets a block's checksum, after a change. */
void fake_edid_seal(uint8_t *block);
