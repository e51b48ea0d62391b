/*
 * Fuzzes sequences of DRM ioctls from two files, mixed with writes, time and failures. An argument
 * starts valid, and the input changes a few of its numbers. A refusal must change nothing.
 */
#include "tests/fuzz/fuzz.h"
#include "tests/unit/support/kms.h"

#define STEP_LIMIT 24
#define SPARE_BYTES (512 * KIB) /* that one ioctl may take, which keeps images small */
#define ARGUMENT_WORDS 26

static struct kms_image images[3];
static int files[2];

static uint64_t screen_after_a_refresh(void)
{
	host_advance(RIG_REFRESH_NS);
	return screen_hash();
}

/* One allocation or one call into the driver may fail. A `cmd` of 0 makes the atomic commit. */
static void issue(uint32_t cmd, void *argument)
{
	uint32_t failure = take_byte();
	uint64_t properties = kms_state_hash(), screen = screen_after_a_refresh();

	host_memory_limit_bytes = host_live_bytes() + SPARE_BYTES;
	host_fail_allocation(failure / 16 == 14 ? failure % 16 : 0);
	fake->fail_nth_call = failure / 16 == 15 ? failure % 16 : 0;
	long result = cmd ? program_ioctl(card, cmd, argument) : kms_commit(*(uint32_t *)argument);

	host_memory_limit_bytes = HOST_MEMORY_BYTES;
	host_fail_allocation(0);
	fake->fail_nth_call = 0;
	HOST_REQUIRE(result <= 0, "ioctl %#x gave %ld", cmd, result);
	HOST_REQUIRE(!result ||
			     (kms_state_hash() == properties && screen_after_a_refresh() == screen),
		     "ioctl %#x gave %ld, but changed something", cmd, result);
}

static void step_ioctl(void)
{
	static const uint32_t connector = DRM_ID_CONNECTOR;
	static const struct drm_clip_rect clips[DRM_MODE_FB_DIRTY_MAX_CLIPS] = { { 1, 2, 30, 40 } };
	const struct kms_image *image = &images[take_byte() % ARRAY_SIZE(images)];
	const uint32_t fb = image->fb_id, handle = image->handle, side = 16 << 16;

	/* The words from `first` to `end` hold no pointer. */
	struct {
		uint32_t cmd, first, end;
		union {
			uint32_t words[ARGUMENT_WORDS];
			struct drm_mode_crtc crtc;
			struct drm_mode_fb_dirty_cmd dirty;
		};
	} calls[] = {
		{ DRM_IOCTL_MODE_SETCRTC, 2, 18,
		  .crtc = { POINTER(&connector), 1, DRM_ID_CRTC, fb, 0, 0, 0, true,
			    { 1, 16, 200, 200, 200, 0, 16, 200, 200, 200 } } },
		{ DRM_IOCTL_MODE_DIRTYFB, 0, 4, .dirty = { fb, 0, 0, 1, POINTER(clips) } },
		{ DRM_IOCTL_MODE_SETPLANE, 0, 12,
		  { { PLANE_ID(1), DRM_ID_CRTC, fb, 0, 3, 4, 30, 20, 0, 0, side, side } } },
		{ DRM_IOCTL_MODE_PAGE_FLIP, 0, 6, { { DRM_ID_CRTC, fb, 1 } } },
		{ DRM_IOCTL_MODE_CURSOR2, 0, 9, { { 3, DRM_ID_CRTC, 5, 5, 8, 8, handle } } },
		{ DRM_IOCTL_MODE_ADDFB2, 0, 25,
		  { { 0, 16, 16, FOURCC("YU12"), 0, handle, handle, handle, 0, 16, 8, 8 } } },
		{ DRM_IOCTL_MODE_ADDFB, 0, 7, { { 0, 16, 16, 64, 32, 24, handle } } },
		{ DRM_IOCTL_MODE_GETFB2, 0, 1, { { fb } } },
		{ DRM_IOCTL_MODE_GETFB, 0, 1, { { DRM_ID_CONSOLE } } },
		{ DRM_IOCTL_MODE_RMFB, 0, 1, { { fb } } },
		{ DRM_IOCTL_MODE_CLOSEFB, 0, 2, { { fb } } },
		{ DRM_IOCTL_MODE_CREATE_DUMB, 0, 4, { { 16, 16, 32 } } },
		{ DRM_IOCTL_GEM_CLOSE, 0, 1, { { handle } } },
		{ DRM_IOCTL_PRIME_HANDLE_TO_FD, 0, 2, { { handle } } },
		{ DRM_IOCTL_PRIME_FD_TO_HANDLE, 2, 3, { { 0, 0, 3 } } },
		{ DRM_IOCTL_MODE_DESTROYPROPBLOB, 0, 1, { { fb + 3 } } },
		{ DRM_IOCTL_MODE_OBJ_SETPROPERTY, 0, 5,
		  { { 3, 0, DRM_ID_FIRST_PROPERTY + PROP_DPMS, DRM_ID_CONNECTOR } } },
		{ DRM_IOCTL_CRTC_QUEUE_SEQUENCE, 0, 4, { { DRM_ID_CRTC, 1, 2 } } },
		{ DRM_IOCTL_WAIT_VBLANK, 0, 2, { { _DRM_VBLANK_RELATIVE, 1 } } },
		{ DRM_IOCTL_SET_MASTER, 0, 1 },
		{ DRM_IOCTL_DROP_MASTER, 0, 1 },
	}, *call = &calls[take_byte() % ARRAY_SIZE(calls)];

	for (uint32_t changes = take_byte() % 4; changes; changes--) {
		uint32_t word = call->first + take_byte() % (call->end - call->first);

		call->words[word] = take_number();
	}
	issue(call->cmd, call->words);
}

static uint64_t take_blob(void)
{
	static const size_t sizes[] = { 16, 32, 68, 72, 2048 };
	uint32_t words[512] = { 0 };

	for (size_t i = 0; i < 8; i++)
		words[i] = take_number();
	return kms_blob(words, sizes[take_byte() % ARRAY_SIZE(sizes)]);
}

static void step_atomic(void)
{
	uint32_t object = take_byte() % DRM_STATE_OBJECTS, choice = take_byte();
	uint32_t flags = (choice & 1) | (choice & 14) << 7;

	if (object < DRM_PLANE_COUNT && (choice & 16))
		kms_place(object, &images[choice / 64 % ARRAY_SIZE(images)], 0, 0);
	for (uint32_t changes = take_byte() % 4; changes; changes--) {
		uint32_t property = take_byte();

		kms_set(PLANE_ID(object), property % 32,
			property >= 224 ? take_blob()
					: (uint64_t)(int32_t)take_number() << (property & 32) / 2);
	}
	issue(0, &flags);
}

static void step_other(void)
{
	struct drm_event_vblank event;
	uint32_t choice = take_byte();

	if (choice % 4 == 0)
		kms_draw(&images[0], choice * 64, 500);
	else if (choice % 4 == 1)
		kms_read(&event);
	else if (choice % 4 == 2)
		program_echo(SYSFS "/mode", (char[]){ (char)('0' + choice / 4 % RICH_CUSTOM), 0 });
	else
		card = files[choice / 4 % 2];
}

void fuzz_one(const uint8_t *data, size_t bytes)
{
	static void (*const steps[])(void) = { step_ioctl, step_ioctl, step_atomic, step_other };
	const struct fake_config configs[] = { plain_driver, rich_driver, ram_driver() };

	random_seed(1);
	kms_start(&configs[take_byte() % ARRAY_SIZE(configs)]);
	files[0] = card;
	files[1] = kms_open();
	images[0] = kms_create_image(FOURCC("XR24"), RIG_WIDTH, RIG_HEIGHT);
	images[1] = kms_create_image(FOURCC("XR24"), RIG_WIDTH, RIG_HEIGHT);
	images[2] = kms_create_image(FOURCC("NV12"), 30, 20);
	for (int step = 0; step < STEP_LIMIT && has_input(); step++)
		steps[take_byte() % ARRAY_SIZE(steps)]();
	program_close(files[0]);
	program_close(files[1]);
	host_advance(10 * RIG_REFRESH_NS);
	assert_screen_shows_fb();
	kms_stop(NULL);
}

void fuzz_make_seeds(void)
{
	uint8_t seed[60];

	for (uint64_t i = 1; i <= 32; i++) {
		random_seed(i);
		random_fill(seed, sizeof(seed));
		fuzz_seed(seed, sizeof(seed));
	}
}
