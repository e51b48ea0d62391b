/*
 * Fuzzes sequences of fbdev and AICFB requests, mixed with stores, mappings, mode changes and
 * failures, against the real subsystem on the strict fake driver.
 *
 * The input chooses the driver's abilities, and then steps. A request starts from a valid argument,
 * and the input changes a few of its words, so that most requests are nearly valid.
 */
#include "kernel/display/canvas.h"
#include "kernel/pixel/tier.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/support/layers.h"

#define STEP_LIMIT 24
#define BUFFER_COUNT 2
#define BUFFER_BYTES (3 * PAGE_BYTES)
#define SPARE_BYTES (512 * KIB) /* that one request may take, which keeps pictures small */

static int buffers[BUFFER_COUNT];
static uint8_t *mappings[1 + BUFFER_COUNT], *root_mapping;
static size_t picture_mapped_bytes;

union argument {
	uint32_t words[64];
	struct fb_var_screeninfo var;
	struct aicfb_layer_data layer;
	struct aicfb_layer_data_doc doc;
	struct {
		uint32_t count;
		struct aicfb_layer_data layers[2];
	} list;
};

static struct aicfb_layer_data some_layer(void)
{
	uint32_t choice = take_byte(), window = choice % 8;
	struct aicfb_layer_data layer = { true, VIDEO };

	layer.buf = (struct mpp_buf){ .fd = { buffers[0], buffers[1], buffers[1] },
				      .stride = { 128, 128 },
				      .size = { 20, 14 },
				      .crop = { 2, 2, 10, 10 },
				      .format = scene_format(take_byte() % SCENE_FORMATS) };
	if (choice & 8)
		program_ioctl(fb0, AICFB_GET_FB_LAYER_CONFIG, &layer);
	layer.layer_id = window < AICFB_WINDOW_NUM ? UI : VIDEO;
	layer.rect_id = window < AICFB_WINDOW_NUM ? window : 0;
	layer.pos.x = 20 * (int32_t)layer.rect_id;
	return layer;
}

static void start_var(union argument *argument)
{
	argument->var = get_var();
}

/* ArtInChip's pan names a dma-buf. */
static void start_var_with_buffer(union argument *argument)
{
	argument->var = get_var();
	argument->var.reserved[0] = buffers[0];
}

static void start_layer(union argument *argument)
{
	argument->layer = some_layer();
}

static void start_doc(union argument *argument)
{
	argument->doc.layer_id = take_byte() % 2;
	program_ioctl(fb0, AICFB_GET_LAYER_CONFIG_DOC, argument);
}

static void start_list(union argument *argument)
{
	argument->list.count = 2;
	argument->list.layers[0] = some_layer();
	argument->list.layers[1] = some_layer();
}

static void start_buffer(union argument *argument)
{
	argument->words[0] = buffers[0];
}

static void start_ones(union argument *argument)
{
	argument->words[0] = argument->words[1] = 1;
}

static const struct request {
	uint32_t number, words;
	void (*start)(union argument *argument);
} requests[] = {
	{ FBIOPUT_VSCREENINFO, 36, start_var },
	{ FBIOPUT_VSCREENINFO, 8, start_var },
	{ FBIOPAN_DISPLAY, 34, start_var },
	{ FBIOPAN_DISPLAY, 37, start_var_with_buffer },
	{ AICFB_UPDATE_LAYER_CONFIG, 23, start_layer },
	{ AICFB_UPDATE_LAYER_CONFIG_DOC, 25, start_doc },
	{ AICFB_UPDATE_LAYER_CONFIG_LISTS, 47, start_list },
	{ AICFB_GET_LAYER_CONFIG, 3, start_layer },
	{ AICFB_GET_LAYER_CAPABILITY, 1, start_ones },
	{ AICFB_UPDATE_ALPHA_CONFIG, 4, start_ones },
	{ AICFB_UPDATE_CK_CONFIG, 3, start_ones },
	{ AICFB_SET_DISP_PROP, 4, start_ones },
	{ AICFB_UPDATE_CCM_CONFIG, 13, start_ones },
	{ AICFB_UPDATE_GAMMA_CONFIG, 49, start_ones },
	{ AICFB_PAN_DISPLAY, 1, start_ones },
	{ AICFB_ADD_DMABUF, 1, start_buffer },
	{ AICFB_RM_DMABUF, 1, start_buffer },
	{ AICFB_TO_DMABUF_FD, 1, start_ones },
	{ AICFB_GET_SCREENINFO, 1, start_ones },
	{ AICFB_POWEROFF, 1, start_ones },
	{ AICFB_POWERON, 1, start_ones },
	{ FBIO_WAITFORVSYNC, 1, start_ones },
};

/* One allocation or one call into the driver may fail. Then too a refusal must change nothing. */
static void issue(uint32_t number, void *argument)
{
	uint32_t failure = take_byte();
	struct snapshot before;

	host_advance(RIG_REFRESH_NS);
	take_snapshot(&before);
	host_memory_limit_bytes = host_live_bytes() + SPARE_BYTES;
	host_fail_allocation(failure / 16 == 14 ? failure % 16 : 0);
	fake->fail_nth_call = failure / 16 == 15 ? failure % 16 : 0;
	long result = program_ioctl(fb0, number, argument);

	host_memory_limit_bytes = HOST_MEMORY_BYTES;
	host_fail_allocation(0);
	fake->fail_nth_call = 0;
	HOST_REQUIRE(result <= 0, "request %#x gave %ld", number, result);
	if (result)
		assert_unchanged(&before);
}

static void step_request(void)
{
	static union argument argument[8]; /* room for the longest list */
	const struct request *request = &requests[take_byte() % ARRAY_SIZE(requests)];

	memset(argument, 0, sizeof(argument));
	request->start(argument);
	for (uint32_t changes = take_byte() % 6; changes; changes--) {
		uint32_t word = take_byte() % request->words;

		argument->words[word] = take_number();
	}
	issue(request->number, argument);
}

static void step_palette(void)
{
	uint16_t levels[256];
	struct fb_cmap map = {
		.start = take_number(), .red = levels, .green = levels, .blue = levels
	};

	map.len = take_number();
	random_fill(levels, sizeof(levels));
	issue(take_byte() % 4 ? FBIOPUTCMAP : FBIOGETCMAP, &map);
}

static void step_store(void)
{
	uint32_t which = take_byte() % (ARRAY_SIZE(mappings) + 1), offset = take_byte() * 97;
	size_t mapped_bytes = which ? BUFFER_BYTES : picture_mapped_bytes;
	uint8_t noise[2000]; /* so it may run into the guard page, but no further */

	random_fill(noise, sizeof(noise));
	if (which == ARRAY_SIZE(mappings))
		program_pwrite(fb0, noise, sizeof(noise), offset);
	else if (mappings[which])
		copy_to_user(mappings[which] + offset % mapped_bytes, noise, sizeof(noise));
}

static void step_map(void)
{
	bool root = take_byte() % 4 == 0;
	uint8_t **mapping = root ? &root_mapping : &mappings[0];
	int fd = program_open(root ? SYSFS : "/dev/fb0");

	if (*mapping) {
		host_unmap(*mapping);
		*mapping = NULL;
	} else {
		*mapping = map_file(fd, program_size(fd));
		if (!root)
			picture_mapped_bytes = program_size(fd);
	}
	program_close(fd);
}

static void step_mode(void)
{
	program_echo(SYSFS "/mode", (char[]){ (char)('0' + take_byte() % (RICH_CUSTOM + 1)), 0 });
}

static void start(void)
{
	struct fake_config config = rich_driver;
	uint32_t methods = take_byte(), traits = take_byte();

	config.optional &= ~(methods % 32 << FAKE_FLUSH_RECT | (methods & 32 ? FAKE_CUSTOM : 0));
	config.shows_stores = traits & 1;
	config.loads_zeroed = traits & 2;
	config.room_bytes = traits & 4 ? 3 * PAGE_BYTES : 8 * PAGE_BYTES;
	config.modes[0] = (struct fake_mode){ FB_FORMAT_BGRA32, 64, 20, traits & 8,
					      .column_major = traits & 16 };
	pixel_select_tier(traits / 32 % PIXEL_TIER_AVX2);
	random_seed(1);
	rig_start(&config);
	root_mapping = mappings[0] = NULL;
	for (size_t i = 0; i < BUFFER_COUNT; i++) {
		buffers[i] = allocate_dma_buf(BUFFER_BYTES);
		mappings[1 + i] = map_file(buffers[i], BUFFER_BYTES);
		write_mapped_noise(mappings[1 + i], BUFFER_BYTES);
	}
	write_noise();
}

/* What was drawn bit by bit must equal what is drawn from scratch. */
static void check_against_a_redraw(void)
{
	struct aicfb_gamma_config gamma, other;

	if (get_fix().type == FB_TYPE_TEXT)
		return; /* it takes no gamma, which is what forces the redraw */
	host_advance(RIG_REFRESH_NS);
	uint64_t drawn = screen_hash();
	struct fb_layer_info drawn_in = fake->mode->layer_infos[0];

	assert_ok(program_ioctl(fb0, AICFB_GET_GAMMA_CONFIG, &gamma));
	other = gamma;
	other.enable = true;
	other.gamma_lut[0][0] ^= 1;
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_GAMMA_CONFIG, &other));
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_GAMMA_CONFIG, &gamma));
	/* If a mapping pinned the mode and is gone, those requests may have chosen a better one. */
	if (memcmp(&drawn_in, fake->mode->layer_infos, sizeof(drawn_in)) != 0)
		return;
	HOST_REQUIRE(screen_hash() == drawn, "a redraw changed the screen");
}

void fuzz_one(const uint8_t *data, size_t bytes)
{
	static void (*const steps[])(void) = { step_request, step_request, step_request,
					       step_request, step_palette, step_store,
					       step_map,     step_mode };

	start();
	for (int step = 0; step < STEP_LIMIT && has_input(); step++)
		steps[take_byte() % ARRAY_SIZE(steps)]();
	check_against_a_redraw();
	assert_ok(display_uncover(display_of(fake->dev.core)));
	assert_screen_shows_fb();
	rig_stop(NULL);
}

void fuzz_make_seeds(void)
{
	static const uint32_t fourccs[] = { V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_YUYV,
					    V4L2_PIX_FMT_YUV420, V4L2_PIX_FMT_ARGB444 };
	/* In RGB565 and with the root file mapped: a PUT of 24 bits, a write, and an unmap. */
	static const uint8_t unpin[] = { 0, 0,	7, RICH_RGB565, 6, 0, 0, 0, 1,
					 6, 24, 0, 5,		3, 0, 6, 0 };
	uint8_t seed[40];

	fuzz_seed(unpin, sizeof(unpin));
	for (size_t i = 0; i < ARRAY_SIZE(fourccs); i++) {
		/* A PUT with two changes: yres_virtual, and grayscale. Then a store. */
		const uint8_t put[] = {
			0, 0, 0, 0, 2, 3, 60, 7, WHOLE_WORD, 0, 0, 0, 0, 0, 5, 3, 1
		};

		memcpy(seed, put, sizeof(put));
		memcpy(seed + 9, &fourccs[i], sizeof(fourccs[i]));
		fuzz_seed(seed, sizeof(put));
	}
	for (uint64_t i = 1; i <= 32; i++) {
		random_seed(i);
		random_fill(seed, sizeof(seed));
		fuzz_seed(seed, sizeof(seed));
	}
}
