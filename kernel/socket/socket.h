/*
 * Sockets: the private interface of this directory. Each socket has a queue of the messages that
 * were sent to it. A stream is a sequence of messages whose boundaries the reader does not see.
 * Unix sockets, TCP, UDP and netlink all use these queues, and differ in their `socket_ops`.
 *
 * A system call holds a reference to its own socket's file. Any other socket may be closed during a
 * sleep, so it must be looked up again after each one.
 */
#pragma once

#include "kernel/fs/context.h"
#include "kernel/fs/poll.h"
#include "kernel/lib/errno.h"
#include "kernel/socket/abi.h"
#include "kernel/socket/inet.h"

#define SOCKET_LIMIT 2048	       /* including connections that are not yet accepted */
#define SOCKET_QUEUE_BYTES (208 * KIB) /* also the largest datagram */
#define SCM_MAX_FD 253		       /* the most files in one message */

struct socket_name {
	union sockaddr_any address;
	uint32_t bytes; /* 0 if the socket is unbound */
};

/* The open files of an SCM_RIGHTS message. It holds a reference to each. */
struct rights {
	struct list link; /* in the list for rights_put_pending() */
	size_t count;
	struct file *files[];
};

struct message {
	struct list link;
	struct rights *rights; /* or NULL */
	struct ucred sender;
	uint32_t start, end; /* the range of `data` that is still unread */
	uint32_t name_bytes; /* the sender's address follows the data */
	char data[];
};

enum socket_state {
	UNCONNECTED,
	LISTENING,
	CONNECTING, /* TCP only: it waits for space in the listener's accept queue */
	CONNECTED,
	RESET, /* TCP only: the connection was refused or aborted */
};

struct socket {
	const struct socket_ops *ops;
	int family, type, protocol;
	struct file *file; /* NULL until it is accepted */
	struct list link;  /* in `sockets` */
	struct poll_source source;

	struct inet_sock inet; /* TCP and UDP have their addresses here, and not in `name` */
	struct socket_name name;
	struct inode *inode; /* the inode that its path names */
	bool owns_name;	     /* false for an accepted socket, which has its listener's name */

	enum socket_state state;
	struct socket *peer;	      /* also NULL after the peer has closed */
	struct socket_name peer_name; /* the peer's name when it closed */
	struct ucred peer_cred;	      /* for a listener, its own */
	bool read_shut, write_shut;
	int error; /* a pending error, which is reported once */

	struct list accept_queue, in_accept_queue; /* connections that are not yet accepted */
	unsigned accept_count, backlog;

	struct mutex reading; /* keeps messages in the queue while a copy sleeps */
	struct list messages;
	size_t queued_bytes;  /* the memory that the messages use */
	bool writers_waiting; /* a writer has found the queue too full */

	uint32_t option_flags; /* BIT(option) for each boolean option that is on */
	struct linger linger;
	int send_buffer_bytes, receive_buffer_bytes;
	uint64_t send_timeout_ns, receive_timeout_ns;

	struct socket *next_marked; /* for rights_collect_garbage() */
	bool marked;
};

/* The arguments and results of one send or receive. */
struct socket_io {
	struct iov_iter *data;
	unsigned flags;
	struct socket_name name;
	struct rights *rights; /* the files to send, which the first message takes */
	struct ucred sender;

	char __user *control; /* the buffer for received control messages */
	size_t control_capacity, control_bytes;
	unsigned result_flags;
};

/* What differs between protocols. A method that fails returns a negative errno. */
struct socket_ops {
	int (*bind)(struct socket *socket, struct socket_name *name);
	int (*connect)(struct socket *socket, struct socket_name *name);
	int (*shutdown)(struct socket *socket, bool reading, bool writing);
	ssize_t (*send)(struct socket *socket, struct socket_io *io);

	/* Fills the zeroed `name`. It gives the last peer's address even with -ENOTCONN. */
	int (*get_name)(const struct socket *socket, bool of_peer, struct socket_name *name);

	/* Optional. Completes the address and control messages for a receive. */
	void (*describe)(const struct socket *socket, struct socket_io *io);

	/* The rest are for protocols with connections. This checks that the socket may listen. */
	int (*listen)(struct socket *socket);

	/* A listener has closed, or its accept queue has gained space. */
	void (*listener_changed)(void);

	/* Finds the socket whose queue gets the next message, for the functions in send.c. */
	int (*find_target)(struct socket *socket, const struct socket_name *name,
			   struct socket **target);

	/* `closed` was the socket's peer, and is about to be freed. */
	void (*peer_closed)(struct socket *socket, const struct socket *closed);
};

extern const struct socket_ops unix_ops, tcp_ops, udp_ops, netlink_ops;
extern struct list sockets;

static inline bool socket_has_option(const struct socket *socket, unsigned option)
{
	return socket->option_flags & BIT(option);
}

/* Woken when any receive or accept queue gains space, or when any socket is shut down. */
extern struct wait_queue socket_space_waiters;

/* socket.c. Functions that return an int return a negative errno on failure. */
int socket_create(const struct socket_ops *ops, int family, int type, int protocol,
		  struct socket **created);
void socket_destroy(struct socket *socket);
void socket_drop_accept_queue(struct socket *listener);
void socket_connect_pair(struct socket *first, struct socket *second);
struct ucred current_ucred(void);
int socket_take_error(struct socket *socket);

/* Creates a file for the socket and returns its descriptor. On failure the socket is unchanged. */
int socket_install(struct socket *socket, unsigned flags);

/* Returns NULL if the file is not a socket. */
struct socket *socket_of(const struct file *file);

/*
 * socket_get() takes a reference to a descriptor's socket. socket_put() drops it, and returns
 * `result`.
 */
int socket_get(int fd, struct socket **socket);
long socket_put(struct socket *socket, long result);

/*
 * Sleeps once, honouring the MSG_ `flags`. Returns -EAGAIN if non-blocking or after the deadline.
 */
int socket_wait(const struct socket *socket, struct wait_queue *queue, unsigned flags,
		uint64_t deadline_ns);

/* connect.c. Connects the socket to a new one, which it puts in the listener's accept queue. */
int socket_queue_connection(struct socket *socket, struct socket *listener);
bool socket_backlog_is_full(const struct socket *listener);

/* Ends reading, writing or both on this socket alone, and wakes whoever waits for it. */
void socket_shut(struct socket *socket, bool reading, bool writing);

/* name.c */
int name_from_user(struct socket_name *name, const void __user *from, int bytes);
int name_to_user(const struct socket_name *name, void __user *to, int __user *bytes_in_out);

/* unix_name.c */
int unix_bind(struct socket *socket, struct socket_name *name);

/* Finds the socket of the same type that is bound to `name`. It may sleep before it finds it. */
int unix_find(const struct socket *sender, const struct socket_name *name, struct socket **found);

/* queue.c. A message belongs to its sender until queue_add(). */
struct message *message_create(size_t bytes, const struct socket_name *name);
size_t message_page_capacity(const struct socket_name *name);
void message_free(struct message *message);
bool queue_has_space(struct socket *socket);
bool queue_is_writable(struct socket *socket);
size_t queue_readable_bytes(const struct socket *socket);
void queue_add(struct socket *socket, struct message *message);
void queue_remove_first(struct socket *socket);
void queue_clear(struct socket *socket);

/* rights.c. Rights count as in flight while their message is queued. */
int rights_add(struct rights **rights, const char __user *descriptors, size_t count);
void rights_inflight(const struct rights *rights);
void rights_notinflight(const struct rights *rights);

/*
 * rights_put_later() accepts NULL and never sleeps. The files are closed by the next
 * rights_put_pending(), which may sleep.
 */
void rights_put_later(struct rights *rights);
void rights_put_pending(void);

/* send.c. The last two serve a protocol's `send`, and wait while the target's queue is full. */
ssize_t socket_send(struct socket *socket, struct socket_io *io);
ssize_t socket_send_stream(struct socket *socket, struct socket_io *io);
ssize_t socket_send_packet(struct socket *socket, struct socket_io *io);

/* receive.c */
ssize_t socket_receive(struct socket *socket, struct socket_io *io);

/* Appends a control message to what is being received, or sets MSG_CTRUNC. */
void socket_put_control(struct socket_io *io, int level, int type, const void *data, size_t bytes);

/* The system calls that mmsg.c repeats. */
long sys_sendmsg(int fd, const struct msghdr __user *from, unsigned flags);
long sys_recvmsg(int fd, struct msghdr __user *user_header, unsigned flags);
