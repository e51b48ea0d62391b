/* The hook that the file layer calls in epoll. */
#pragma once

struct file;

/* Removes a file from every epoll set. Call it when the file's last reference is dropped. */
void epoll_forget(struct file *file);
