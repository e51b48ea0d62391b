/* The fake driver and the host port really do end a test that breaks their rules. */
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/unit/support/checks.h"

static void __phys *base;

/* Runs the statement in a child, which must die with the words in its message. */
#define assert_caught(statement, words)          \
	do {                                     \
		if (start_child()) {             \
			statement;               \
			_exit(EXIT_SUCCESS);     \
		}                                \
		assert_child_failed_with(words); \
	} while (0)

static int messages[2];
static pid_t child;

static bool start_child(void)
{
	fflush(stdout);
	assert_ok(pipe(messages));
	child = fork();
	assert_true(child >= 0);
	if (child)
		return false;
	dup2(messages[1], STDERR_FILENO);
	return true;
}

/* The child's backtrace is slow to make, and not needed. */
static void assert_child_failed_with(const char *words)
{
	FILE *stream = fdopen(messages[0], "r");
	char line[256] = "";

	close(messages[1]);
	assert_non_null(fgets(line, sizeof(line), stream));
	fclose(stream);
	kill(child, SIGKILL);
	waitpid(child, NULL, 0);
	if (!strstr(line, "FAILED: ") || !strstr(line, words))
		fail_msg("\"%s\" is not in: %s", words, line);
}

static void the_fake_driver_catches_each_broken_promise(void **state)
{
	fake = fake_create(&rich_driver);
	struct fb_dev *dev = &fake->dev;
	const struct fb_dev_ops *ops = dev->ops;

	assert_caught(ops->load_buffer(dev, &base), "no mode set");
	assert_caught(ops->set_mode(dev, 99), "does not exist");
	assert_caught(ops->put_mode_info(dev, 0), "not held");
	assert_caught((ops->get_mode_info(dev, 0), fake_destroy(fake)), "never put");
	assert_ok(ops->set_mode(dev, 0));
	assert_caught(ops->flush_buffer(dev), "flush_buffer while unloaded");
	assert_ok(ops->load_buffer(dev, &base));
	assert_caught(ops->load_buffer(dev, &base), "load_buffer while loaded");
	assert_caught(ops->set_mode(dev, 1), "set_mode while loaded");
	assert_caught(ops->unload_buffer(dev, &(void __phys *){ NULL }), "another base");
	assert_caught(ops->flush_rect(dev, (struct fb_rect){ 1, 0, RIG_WIDTH, 1 }),
		      "flush_rect of");
	assert_caught(ops->pan(dev, (struct fb_pan){ 0, 9999, 4 * RIG_WIDTH }), "leaves the room");
	assert_caught(fake_destroy(fake), "never unloaded");

	memset(fake->buffer, 0, 4);
	assert_int_not_equal(fake_pixel(fake, 0, 0), 0);
	assert_ok(ops->flush_buffer(dev));
	assert_int_equal(fake_pixel(fake, 0, 0), 0);
	assert_ok(ops->unload_buffer(dev, &base));
	fake_destroy(fake);
}

static void the_port_catches_each_broken_rule(void **state)
{
	struct port_lock *lock = port_lock_create();
	struct port_region *region = port_region_create(NULL, NULL);
	void *pages = port_alloc_pages(1), *mapping = host_map(region, 1);

	assert_caught((port_lock(lock), port_lock(lock)), "already held");
	assert_caught(port_unlock(lock), "not held");
	assert_caught((host_atomic_depth++, port_lock(lock)), "not allowed");
	assert_caught(port_free(pages), "wrong function");
	assert_caught(copy_to_user(mapping, "", 1), "stays suspended");
	assert_caught(port_region_back(region, pages, PAGE_BYTES + 1, NULL), "too short");
	port_region_back(region, pages, 1, NULL);
	assert_caught((port_free_pages(pages), host_may_sleep()), "freed");
	host_unmap(mapping);
	port_region_put(region);
	port_free_pages(pages);
	port_lock_destroy(lock);
	assert_int_equal(host_live_allocations(), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_fake_driver_catches_each_broken_promise),
		cmocka_unit_test(the_port_catches_each_broken_rule),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
