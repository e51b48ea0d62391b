/*
 * The directories by which libdrm and libudev find a card: a platform device, the card in it, and
 * the card's connector.
 */
#include "kernel/fs/kernfs.h"
#include "sysfs/sysfs.h"

#define PATH_BYTES 96

/* Each %u is the card's number, except the last of a connector, which counts from 1. */
#define DEVICE "devices/platform/" DRM_DRIVER_NAME ".%u"
#define CARD DEVICE "/drm/card%u"
#define CONNECTOR CARD "/card%u-Virtual-%u"

static unsigned int number_of(const struct drm_card *card)
{
	return display_device(drm_display(card))->number;
}

static int show_device_event(void *context, struct text *text)
{
	text_printf(text, "DRIVER=" DRM_DRIVER_NAME "\nMODALIAS=platform:" DRM_DRIVER_NAME "\n");
	return 0;
}

static int show_card_event(void *context, struct text *text)
{
	text_printf(text, "MAJOR=%u\nMINOR=%u\nDEVNAME=dri/card%u\nDEVTYPE=drm_minor\n", DRM_MAJOR,
		    number_of(context), number_of(context));
	return 0;
}

static int show_numbers(void *context, struct text *text)
{
	text_printf(text, "%u:%u\n", DRM_MAJOR, number_of(context));
	return 0;
}

static int show_connector_event(void *context, struct text *text)
{
	text_printf(text, "DEVTYPE=drm_connector\n");
	return 0;
}

static int show_status(void *context, struct text *text)
{
	text_printf(text, "connected\n");
	return 0;
}

static int show_enabled(void *context, struct text *text)
{
	text_printf(text, "%s\n", drm_is_enabled(context) ? "enabled" : "disabled");
	return 0;
}

static int show_dpms(void *context, struct text *text)
{
	text_printf(text, "%s\n", drm_is_active(context) ? "On" : "Off");
	return 0;
}

static int show_modes(void *context, struct text *text)
{
	struct fb_size size;

	for (size_t i = 0; drm_mode_size(context, i, &size); i++)
		text_printf(text, "%ux%u\n", size.width, size.height);
	return 0;
}

static int show_edid(void *context, struct text *text)
{
	const uint8_t *edid;
	size_t bytes = drm_edid(context, &edid);

	text_append(text, edid, bytes);
	return 0;
}

static const struct attribute device_files[] = { { "uevent", show_device_event, NULL } };

static const struct attribute card_files[] = {
	{ "uevent", show_card_event, NULL },
	{ "dev", show_numbers, NULL },
};

static const struct attribute connector_files[] = {
	{ "uevent", show_connector_event, NULL },
	{ "status", show_status, NULL },
	{ "enabled", show_enabled, NULL },
	{ "dpms", show_dpms, NULL },
	{ "modes", show_modes, NULL },
	{ "edid", show_edid, NULL },
};

static int add_device(struct drm_card *card, unsigned int number)
{
	char path[PATH_BYTES];

	snprintf(path, sizeof(path), "/sys/" DEVICE, number);
	return kernfs_add_attributes(path, device_files, ARRAY_SIZE(device_files), card) ||
	       sysfs_link("/sys/bus/platform", "%s/subsystem", path) ||
	       kernfs_add_dir("/sys/bus/platform/drivers/" DRM_DRIVER_NAME) == -ENOMEM ||
	       sysfs_link("/sys/bus/platform/drivers/" DRM_DRIVER_NAME, "%s/driver", path) ||
	       sysfs_link(path, "/sys/bus/platform/devices/" DRM_DRIVER_NAME ".%u", number);
}

static int add_card(struct drm_card *card, unsigned int number)
{
	char path[PATH_BYTES], device[PATH_BYTES];

	snprintf(device, sizeof(device), "/sys/" DEVICE, number);
	snprintf(path, sizeof(path), "/sys/" CARD, number, number);
	return kernfs_add_attributes(path, card_files, ARRAY_SIZE(card_files), card) ||
	       sysfs_link("/sys/class/drm", "%s/subsystem", path) ||
	       sysfs_link(device, "%s/device", path) ||
	       sysfs_link(path, "/sys/class/drm/card%u", number) ||
	       sysfs_add_char_device(path, DRM_MAJOR, number);
}

static int add_connector(struct drm_card *card, unsigned int number)
{
	char path[PATH_BYTES], parent[PATH_BYTES];

	snprintf(parent, sizeof(parent), "/sys/" CARD, number, number);
	snprintf(path, sizeof(path), "/sys/" CONNECTOR, number, number, number, number + 1);
	return kernfs_add_attributes(path, connector_files, ARRAY_SIZE(connector_files), card) ||
	       sysfs_link("/sys/class/drm", "%s/subsystem", path) ||
	       sysfs_link(parent, "%s/device", path) ||
	       sysfs_link(path, "/sys/class/drm%s", strrchr(path, '/'));
}

int sysfs_add_drm(struct drm_card *card)
{
	unsigned int number = number_of(card);

	if (add_device(card, number) || add_card(card, number) || add_connector(card, number))
		return -ENOMEM;
	return 0;
}

/*
 * libudev opens only the classes that it finds listed. With a link that leads nowhere, its search
 * for a card is a failed open, which /proc/failures records and the launcher can explain.
 */
int sysfs_add_no_drm(void)
{
	return kernfs_add_link("/sys/class/drm", "../drm-is-off");
}
