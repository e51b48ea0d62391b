/* The SIOCGIF and SIOCSIF ioctls, which any socket answers. The interface cannot be changed. */
#include "kernel/socket/loopback.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/socket/abi.h"

#define SIOCGIFNAME 0x8910
#define SIOCGIFCONF 0x8912
#define SIOCGIFFLAGS 0x8913
#define SIOCSIFFLAGS 0x8914
#define SIOCGIFADDR 0x8915
#define SIOCSIFADDR 0x8916
#define SIOCGIFDSTADDR 0x8917
#define SIOCGIFBRDADDR 0x8919
#define SIOCGIFNETMASK 0x891b
#define SIOCSIFNETMASK 0x891c
#define SIOCGIFMETRIC 0x891d
#define SIOCGIFMTU 0x8921
#define SIOCGIFHWADDR 0x8927
#define SIOCGIFINDEX 0x8933
#define SIOCGIFTXQLEN 0x8942

/* All of a 32-bit program's struct ifreq. A 64-bit one has 8 more bytes, which are unused. */
struct ifreq {
	char ifr_name[IFNAMSIZ];
	union ifreq_value {
		struct sockaddr_in address;
		int32_t number;
	} value;
};

#define IFREQ_64_BYTES 40

struct ifconf {
	int32_t ifc_len;
	void __user *ifc_buf;
};

struct compat_ifconf {
	int32_t ifc_len;
	uint32_t ifc_buf;
};

COMPAT_LAYOUT(ifconf_layout, ifconf, compat_ifconf, FIELD(ifc_len), FIELD(ifc_buf))

static const struct answer {
	uint32_t cmd;
	union ifreq_value value;
} answers[] = {
	{ SIOCGIFNAME, { .number = LOOPBACK_INDEX } },
	{ SIOCGIFINDEX, { .number = LOOPBACK_INDEX } },
	{ SIOCGIFFLAGS, { .number = LOOPBACK_FLAGS } },
	{ SIOCGIFMETRIC, { .number = 0 } },
	{ SIOCGIFMTU, { .number = LOOPBACK_MTU } },
	{ SIOCGIFTXQLEN, { .number = LOOPBACK_TX_QUEUE_LENGTH } },
	{ SIOCGIFHWADDR, { .address = { .sin_family = ARPHRD_LOOPBACK } } },
	{ SIOCGIFADDR, { .address = { AF_INET, .sin_addr = { 127, 0, 0, 1 } } } },
	{ SIOCGIFDSTADDR, { .address = { AF_INET, .sin_addr = { 127, 0, 0, 1 } } } },
	{ SIOCGIFBRDADDR, { .address = { .sin_family = AF_INET } } },
	{ SIOCGIFNETMASK, { .address = { AF_INET, .sin_addr = { 255, 0, 0, 0 } } } },
};

static const struct answer *answer_to(uint32_t cmd)
{
	for (size_t i = 0; i < ARRAY_SIZE(answers); i++)
		if (answers[i].cmd == cmd)
			return &answers[i];
	return NULL;
}

/* Without a buffer, this only reports the size that one needs. */
static int list_interfaces(void __user *argument)
{
	const struct ifreq entry = { LOOPBACK_NAME, answer_to(SIOCGIFADDR)->value };
	int entry_bytes = in_compat_syscall() ? sizeof(entry) : IFREQ_64_BYTES;
	struct ifconf list;

	if (struct_from_user(&list, argument, ifconf_layout()))
		return -EFAULT;
	list.ifc_len = !list.ifc_buf || list.ifc_len >= entry_bytes ? entry_bytes : 0;
	if (list.ifc_buf && list.ifc_len && copy_to_user(list.ifc_buf, &entry, sizeof(entry)))
		return -EFAULT;
	return struct_to_user(argument, &list, ifconf_layout());
}

/* A start-up script may set what is set already, as in `ifconfig lo 127.0.0.1 up`. */
static int check_unchanged(const struct answer *current, const union ifreq_value *wanted)
{
	if (current->cmd == SIOCGIFFLAGS)
		return wanted->number & IFF_UP ? 0 : -EPERM;
	return memcmp(wanted->address.sin_addr, current->value.address.sin_addr,
		      sizeof(wanted->address.sin_addr))
		       ? -EPERM
		       : 0;
}

int loopback_ioctl(uint32_t cmd, void __user *argument)
{
	/* The number of each of these follows that of the ioctl that gets the same value. */
	bool sets = cmd == SIOCSIFFLAGS || cmd == SIOCSIFADDR || cmd == SIOCSIFNETMASK;
	const struct answer *answer = answer_to(sets ? cmd - 1 : cmd);
	struct ifreq request;

	if (cmd == SIOCGIFCONF)
		return list_interfaces(argument);
	if (!answer)
		return -ENOTTY;
	if (copy_from_user(&request, argument, sizeof(request)))
		return -EFAULT;
	if (cmd == SIOCGIFNAME ? request.value.number != LOOPBACK_INDEX
			       : strcmp(request.ifr_name, LOOPBACK_NAME) != 0)
		return -ENODEV;
	if (sets)
		return check_unchanged(answer, &request.value);
	request = (struct ifreq){ LOOPBACK_NAME, answer->value };
	return copy_to_user(argument, &request, sizeof(request));
}
