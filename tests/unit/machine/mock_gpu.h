/*
 * A mock virtio GPU with fault injection, for the mock machine's slot. It takes its structures from
 * Linux's headers and not from the driver's, and ends the test if the driver violates the protocol.
 */
#pragma once

#include <sys/uio.h>

#include "kernel/fb/fb_dev.h"
#include "tests/unit/machine/machine.h"
#include "tests/unit/support/fake_edid.h"

#define MOCK_BACKING_ENTRIES 8
#define MOCK_HEADS 2
#define MOCK_RESOURCES 8

enum mock_fault {
	MOCK_REFUSES, /* the only fault for which the request is not carried out */
	MOCK_WRONG_TYPE,
	MOCK_WRONG_FENCE,
	MOCK_SHORT_REPLY,
	MOCK_LONG_REPLY,
	MOCK_STALLS, /* until `stalled` is cleared and it is notified again */
	MOCK_PASSING_FAULTS,

	/* The remaining faults corrupt the queue permanently. */
	MOCK_UNKNOWN_REQUEST = MOCK_PASSING_FAULTS,
	MOCK_IDLE_REQUEST,
	MOCK_COUNT_JUMPS,
	MOCK_FAULTS
};

struct mock_resource {
	uint32_t width, height;
	uint32_t *pixels; /* NULL if there is no such resource */
	struct iovec backing[MOCK_BACKING_ENTRIES];
	size_t backing_count; /* 0 if none is attached */
};

struct mock_gpu {
	/* For tests to set. */
	uint64_t features;
	uint32_t head_count;
	uint16_t queue_size, msix_vectors;
	bool refuses_features, never_resets;
	bool slow; /* works only while the driver sleeps */
	struct fb_size windows[MOCK_HEADS];
	uint8_t edid[FAKE_EDID_BYTES];
	uint32_t edid_bytes;
	enum mock_fault fault;
	unsigned faulty_request; /* counts down to the request that gets the fault; 0 for none */
	bool stalled;

	/* For tests to read. */
	unsigned notifications, disabled_outputs;
	uint64_t transferred_pixels;
	struct mock_resource resources[MOCK_RESOURCES];
	uint32_t scanouts[MOCK_HEADS];
	uint32_t *screens[MOCK_HEADS]; /* the scanned-out resource, as far as it was flushed */
};

extern struct mock_gpu mock_gpu;

/* Resets to a working device with one 64x48 head. A test may change it before plugging it in. */
void mock_gpu_reset(void);
void mock_gpu_plug_in(void);

void mock_gpu_resize(unsigned head, struct fb_size size);
unsigned mock_gpu_resource_count(void);

/* Private to the mock. Carries out a request, and returns the length of the reply. */
uint32_t mock_gpu_execute(struct iovec request, struct iovec reply);
void mock_gpu_drop_resources(void);
