/* The virtio transport, for a driver that also uses Gauley's own wait queues and mutexes. */
#pragma once

#include "drivers/virtio/transport.h"
#include "kernel/proc/wait.h"
