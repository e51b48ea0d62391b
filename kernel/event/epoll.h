/* What files need of epoll. */
#pragma once

struct file;

/* The file's last reference has gone: takes it out of every set. */
void epoll_forget(struct file *file);
