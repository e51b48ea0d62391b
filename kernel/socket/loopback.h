/* The only network interface, as the SIOCGIF ioctls and netlink describe it. */
#pragma once

#include "kernel/lib/base.h"

#define IFNAMSIZ 16
#define IFF_UP 0x1
#define IFF_LOOPBACK 0x8
#define IFF_RUNNING 0x40
#define ARPHRD_LOOPBACK 772

#define LOOPBACK_NAME "lo"
#define LOOPBACK_INDEX 1
#define LOOPBACK_FLAGS (IFF_UP | IFF_LOOPBACK | IFF_RUNNING)
#define LOOPBACK_MTU 65536
#define LOOPBACK_TX_QUEUE_LENGTH 1000

/* Returns 0 or a negative errno, which is -ENOTTY for any other ioctl. */
int loopback_ioctl(uint32_t cmd, void __user *argument);
