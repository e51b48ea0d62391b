/*
 * Unix sockets: what the files of this folder share. A socket has a queue of the messages that
 * were sent to it, and a stream is a run of messages whose ends the reader does not see.
 *
 * A call holds its own socket's file. Any other socket may end during a sleep, so it is looked up
 * again after each.
 */
#pragma once

#include "kernel/fs/context.h"
#include "kernel/fs/poll.h"
#include "kernel/lib/errno.h"
#include "kernel/socket/abi.h"

#define SOCKET_LIMIT 2048	       /* with connections that are not yet accepted */
#define SOCKET_QUEUE_BYTES (208 * KIB) /* also the largest datagram */
#define SCM_MAX_FD 253		       /* files in one message */

struct socket_name {
	union sockaddr_any address;
	uint32_t bytes; /* 0 for no name */
};

/* Open files on their way in a message. Each has a reference. */
struct rights {
	struct list link; /* once they are given up */
	size_t count;
	struct file *files[];
};

struct message {
	struct list link;
	struct rights *rights; /* or NULL */
	int sender;	       /* a process */
	uint32_t start, end;   /* of the data that is not yet read */
	uint32_t name_bytes;   /* the sender's name follows the data */
	char data[];
};

enum socket_state {
	UNCONNECTED,
	LISTENING,
	CONNECTED,
};

struct socket {
	int family, type;
	struct file *file; /* NULL until it is accepted */
	struct list link;  /* in `sockets` */
	struct poll_source source;

	struct socket_name name;
	struct inode *inode; /* what its path leads to */
	bool owns_name;	     /* unlike an accepted socket, which bears its listener's */

	enum socket_state state;
	struct socket *peer;	      /* NULL also once the peer has gone */
	struct socket_name peer_name; /* as it was then */
	int peer_process;	      /* for a listener, its own */
	bool read_shut, write_shut;
	int error; /* reported once */

	struct list arrivals, in_arrivals; /* connections that are not yet accepted */
	unsigned arrival_count, backlog;

	struct mutex reading; /* keeps messages in the queue while a copy sleeps */
	struct list messages;
	size_t queued_bytes; /* of memory */
	bool awaited_room;   /* somebody has found it too full */

	uint32_t switches; /* a bit for each option that is on */
	int send_buffer_bytes, receive_buffer_bytes;
	uint64_t send_timeout_ns, receive_timeout_ns;

	struct socket *next_reached; /* for rights_collect_garbage() */
	bool reached;
};

/* One call's sending or receiving. */
struct exchange {
	struct iov_iter *data;
	unsigned flags;
	struct socket_name name;
	struct rights *rights; /* to send; the first message takes them */
	int sender;

	char __user *control; /* for what is received beside the data */
	size_t control_room, control_bytes;
	unsigned result_flags;
};

extern struct list sockets;

/* Woken when any queue or backlog has more room, or any socket is shut. */
extern struct wait_queue socket_room;

/* socket.c. Functions that return an int give a negative errno if they fail. */
int socket_create(int family, int type, struct socket **created);
void socket_destroy(struct socket *socket);
void socket_join(struct socket *first, struct socket *second);
int socket_take_error(struct socket *socket);

/* Gives it a file, and returns the descriptor. After an error the socket is as it was. */
int socket_install(struct socket *socket, unsigned flags);

/* NULL if the file is no socket. */
struct socket *socket_of(const struct file *file);

/* Holds the descriptor's socket until socket_put(), which passes `result` on. */
int socket_get(int fd, struct socket **socket);
long socket_put(struct socket *socket, long result);

/* One wait of a call with these MSG flags. Gives -EAGAIN if it may not wait, or no longer. */
int socket_wait(const struct socket *socket, struct wait_queue *queue, unsigned flags,
		uint64_t deadline_ns);

/* name.c */
int name_from_user(struct socket_name *name, const void __user *from, int bytes);
int name_to_user(struct socket_name name, void __user *to, int __user *bytes_in_out);
int socket_show_peer(const struct socket *socket, void __user *to, int __user *bytes_in_out);

/* The socket of the same type that has this name. May sleep first. */
int socket_find(const struct socket *seeker, const struct socket_name *name, struct socket **found);

/* queue.c. A message belongs to its sender until it is added. */
struct message *message_create(size_t bytes, const struct socket_name *name);
size_t message_page_capacity(const struct socket_name *name);
void message_free(struct message *message);
bool queue_has_room(struct socket *socket);
bool queue_invites_writing(struct socket *socket);
void queue_add(struct socket *socket, struct message *message);
void queue_remove_first(struct socket *socket);
void queue_clear(struct socket *socket);

/* rights.c. Rights are in flight from rights_inflight() to rights_notinflight(), while they are
 * queued. */
int rights_add(struct rights **rights, const char __user *descriptors, size_t count);
void rights_inflight(const struct rights *rights);
void rights_notinflight(const struct rights *rights);

/* Takes NULL too. Never sleeps: the files are closed by the next rights_settle(), which may. */
void rights_give_up(struct rights *rights);
void rights_settle(void);

/* send.c, receive.c, option.c */
ssize_t socket_send(struct socket *socket, struct exchange *exchange);
ssize_t socket_receive(struct socket *socket, struct exchange *exchange);
bool socket_passes_credentials(const struct socket *socket);
