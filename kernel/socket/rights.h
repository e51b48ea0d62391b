/* What files need of the sockets that carry them. */
#pragma once

/* Frees the sockets that only each other's queues still hold. May sleep. */
void rights_collect_garbage(void);
