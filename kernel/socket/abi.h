/* The Linux ABI's constants and structures for sockets. */
#pragma once

#include "kernel/fs/iov_iter.h"
#include "kernel/syscall/compat.h"

#define AF_UNSPEC 0
#define AF_UNIX 1
#define AF_INET 2
#define AF_INET6 10
#define AF_NETLINK 16

#define IPPROTO_IP 0
#define IPPROTO_TCP 6
#define IPPROTO_UDP 17
#define IPPROTO_IPV6 41
#define NETLINK_ROUTE 0
#define NETLINK_KOBJECT_UEVENT 15

#define SOCK_STREAM 1
#define SOCK_DGRAM 2
#define SOCK_RAW 3
#define SOCK_SEQPACKET 5
#define SOCK_TYPE_MASK 0xf /* the other bits are O_NONBLOCK and O_CLOEXEC */

#define SOL_SOCKET 1
#define SCM_RIGHTS 1
#define SCM_CREDENTIALS 2

enum {
	SO_DEBUG = 1,
	SO_REUSEADDR,
	SO_TYPE,
	SO_ERROR,
	SO_DONTROUTE,
	SO_BROADCAST,
	SO_SNDBUF,
	SO_RCVBUF,
	SO_KEEPALIVE,
	SO_OOBINLINE,
	SO_PRIORITY = 12,
	SO_LINGER,
	SO_REUSEPORT = 15,
	SO_PASSCRED,
	SO_PEERCRED,
	SO_RCVTIMEO = 20,
	SO_SNDTIMEO,
	SO_BINDTODEVICE = 25,
	SO_ATTACH_FILTER,
	SO_DETACH_FILTER,
	SO_ACCEPTCONN = 30,
	SO_SNDBUFFORCE = 32,
	SO_RCVBUFFORCE,
	SO_PROTOCOL = 38,
	SO_DOMAIN,
	SO_RCVTIMEO_NEW = 66,
	SO_SNDTIMEO_NEW,
};

#define MSG_OOB 0x1
#define MSG_PEEK 0x2
#define MSG_CTRUNC 0x8
#define MSG_TRUNC 0x20
#define MSG_DONTWAIT 0x40
#define MSG_WAITALL 0x100
#define MSG_ERRQUEUE 0x2000
#define MSG_NOSIGNAL 0x4000
#define MSG_WAITFORONE 0x10000
#define MSG_FASTOPEN 0x20000000
#define MSG_CMSG_CLOEXEC 0x40000000

/* Ports and addresses are big-endian. */
struct sockaddr_in {
	uint16_t sin_family;
	uint8_t sin_port[2], sin_addr[4], sin_zero[8];
};

struct sockaddr_in6 {
	uint16_t sin6_family;
	uint8_t sin6_port[2];
	uint32_t sin6_flowinfo;
	uint8_t sin6_addr[16];
	uint32_t sin6_scope_id;
};

struct sockaddr_nl {
	uint16_t nl_family, nl_pad;
	uint32_t nl_pid, nl_groups;
};

union sockaddr_any {
	struct {
		uint16_t family;
		char sun_path[108 + 1]; /* one extra byte for a NUL that the program omitted */
	};
	struct sockaddr_in in;
	struct sockaddr_in6 in6;
	struct sockaddr_nl netlink;
};

#define FAMILY_BYTES sizeof(uint16_t)
#define ADDRESS_BYTES (FAMILY_BYTES + 108)
#define SOCKADDR_STORAGE_BYTES 128

struct linger {
	int32_t l_onoff, l_linger;
};

struct ucred {
	int32_t pid;
	uint32_t uid, gid;
};

struct msghdr {
	void __user *msg_name;
	int32_t msg_namelen;
	struct iovec __user *msg_iov;
	size_t msg_iovlen;
	char __user *msg_control;
	size_t msg_controllen;
	uint32_t msg_flags;
};

/* The data follows this header, and the next header is aligned to the program's word size. */
struct cmsghdr {
	size_t cmsg_len; /* including this header */
	int32_t cmsg_level, cmsg_type;
};

struct compat_msghdr {
	uint32_t msg_name;
	int32_t msg_namelen;
	uint32_t msg_iov, msg_iovlen, msg_control, msg_controllen, msg_flags;
};

COMPAT_LAYOUT(msghdr_layout, msghdr, compat_msghdr, FIELD(msg_name), FIELD(msg_namelen),
	      FIELD(msg_iov), FIELD(msg_iovlen), FIELD(msg_control), FIELD(msg_controllen),
	      FIELD(msg_flags))

struct compat_cmsghdr {
	uint32_t cmsg_len;
	int32_t cmsg_level, cmsg_type;
};

COMPAT_LAYOUT(cmsghdr_layout, cmsghdr, compat_cmsghdr, FIELD(cmsg_len), FIELD(cmsg_level),
	      FIELD(cmsg_type))
