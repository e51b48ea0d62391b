/* Weak default definitions of the optional functions in port.h, for ports that omit them. */
#include "kernel/fb/port.h"

#define DEFAULT __attribute__((weak))

DEFAULT bool port_reserve(size_t bytes)
{
	return true;
}

DEFAULT void port_unreserve(void)
{
}

DEFAULT bool port_is_ram(void __phys *address)
{
	return true;
}

DEFAULT uint64_t port_page_address(const void *memory)
{
	return 0;
}

DEFAULT int port_lock_killable(struct port_lock *lock)
{
	port_lock(lock);
	return 0;
}

DEFAULT int port_pause(void)
{
	return 0;
}

DEFAULT int port_thread_id(void)
{
	return 0;
}

DEFAULT void port_timer_hurry(struct port_timer *timer)
{
}
