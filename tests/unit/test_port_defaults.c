/* Tests the heap and the polled timers of porting/defaults, which take the host port's place. */
#include "porting/defaults/defaults.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/test.h"

#define HEAP_BYTES (256 * KIB)

static _Alignas(PAGE_BYTES) uint8_t range[HEAP_BYTES];
static uint64_t now_ns;

uint64_t port_now_ns(void)
{
	return now_ns;
}

int port_sleep_until(uint64_t deadline_ns)
{
	fail_msg("nothing here should have to wait");
	return 0;
}

static void assert_filled(const uint8_t *memory, size_t bytes, uint8_t value)
{
	assert_true(!bytes || (memory[0] == value && !memcmp(memory, memory + 1, bytes - 1)));
}

static void churn(void)
{
	struct {
		uint8_t *memory;
		size_t bytes;
	} live[24] = { 0 };

	port_heap_init(range + 3, HEAP_BYTES - 3);
	for (int step = 0; step < 300; step++) {
		int i = random_between(0, ARRAY_SIZE(live) - 1);
		bool pages = random_one_in(2);
		size_t bytes = random_between(0, pages ? 40000 : 3000);

		assert_filled(live[i].memory, live[i].bytes, i + 1);
		port_free(live[i].memory);
		live[i].memory = pages ? port_alloc_pages(bytes) : port_alloc(bytes);
		live[i].bytes = !live[i].memory ? 0 : pages ? ROUND_UP(bytes, PAGE_BYTES) : bytes;
		if (!live[i].memory)
			continue;
		assert_int_equal((uintptr_t)live[i].memory % (pages ? PAGE_BYTES : 16), 0);
		assert_true(range_fits(live[i].memory - range - 3, live[i].bytes, HEAP_BYTES - 3));
		assert_filled(live[i].memory, live[i].bytes, 0);
		memset(live[i].memory, i + 1, live[i].bytes);
	}
	for (size_t i = 0; i < ARRAY_SIZE(live); i++)
		port_free(live[i].memory);
	assert_non_null(port_alloc_dma(HEAP_BYTES - PAGE_BYTES));
}

static void blocks_are_zeroed_aligned_and_apart_and_all_come_back(void **state)
{
	random_rounds(20, churn);
}

static void too_large_a_request_fails(void **state)
{
	port_heap_init(range, HEAP_BYTES);
	assert_null(port_alloc(SIZE_MAX));
	assert_null(port_alloc_pages(SIZE_MAX - 1));
	assert_null(port_alloc_pages(HEAP_BYTES));
	port_heap_init(range + 1, 2);
	assert_null(port_alloc(0));
}

static struct port_timer *timer;

/* It sets itself again, and polls as another thread might while it sleeps. */
static void count_run(void *runs)
{
	++*(int *)runs;
	port_timer_set(timer, 0);
	port_run_timers();
}

static void a_timer_runs_once_a_poll_from_its_earliest_deadline(void **state)
{
	int runs = 0;

	port_heap_init(range, HEAP_BYTES);
	timer = port_timer_create(count_run, &runs);
	port_timer_set(timer, 10);
	port_timer_set(timer, 20);
	for (now_ns = 8; now_ns <= 11; now_ns++)
		port_run_timers();
	assert_int_equal(runs, 2);
	port_timer_destroy(timer);
	port_run_timers();
	assert_int_equal(runs, 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(blocks_are_zeroed_aligned_and_apart_and_all_come_back),
		cmocka_unit_test(too_large_a_request_fails),
		cmocka_unit_test(a_timer_runs_once_a_poll_from_its_earliest_deadline),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
