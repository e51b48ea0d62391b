/*
 * The part of Linux's DRM interface that /dev/dri/cardN has, under Linux's names. This header has
 * the ioctls, the capabilities and the events. drm_mode.h has the structures for mode setting.
 */
#pragma once

#include <stddef.h>

#include "uapi/drm_mode.h"

/* An ioctl's number holds its direction, the size of its argument, the type 'd' and an index. */
#define DRM_IOCTL_BASE 'd'
#define DRM_IO(index) ((uint32_t)DRM_IOCTL_BASE << 8 | (index))
#define DRM_IOW(index, type) (0x40000000U | (uint32_t)sizeof(type) << 16 | DRM_IO(index))
#define DRM_IOR(index, type) (0x80000000U | (uint32_t)sizeof(type) << 16 | DRM_IO(index))
#define DRM_IOWR(index, type) (0xc0000000U | (uint32_t)sizeof(type) << 16 | DRM_IO(index))

#define DRM_IOCTL_VERSION DRM_IOWR(0x00, struct drm_version)
#define DRM_IOCTL_GET_UNIQUE DRM_IOWR(0x01, struct drm_unique)
#define DRM_IOCTL_GET_MAGIC DRM_IOR(0x02, struct drm_auth)
#define DRM_IOCTL_GET_CLIENT DRM_IOWR(0x05, struct drm_client)
#define DRM_IOCTL_GET_STATS DRM_IOR(0x06, struct drm_stats)
#define DRM_IOCTL_SET_VERSION DRM_IOWR(0x07, struct drm_set_version)
#define DRM_IOCTL_GEM_CLOSE DRM_IOW(0x09, struct drm_gem_close)
#define DRM_IOCTL_GEM_FLINK DRM_IOWR(0x0a, struct drm_gem_flink)
#define DRM_IOCTL_GEM_OPEN DRM_IOWR(0x0b, struct drm_gem_open)
#define DRM_IOCTL_GET_CAP DRM_IOWR(0x0c, struct drm_get_cap)
#define DRM_IOCTL_SET_CLIENT_CAP DRM_IOW(0x0d, struct drm_set_client_cap)
#define DRM_IOCTL_AUTH_MAGIC DRM_IOW(0x11, struct drm_auth)
#define DRM_IOCTL_SET_MASTER DRM_IO(0x1e)
#define DRM_IOCTL_DROP_MASTER DRM_IO(0x1f)
#define DRM_IOCTL_PRIME_HANDLE_TO_FD DRM_IOWR(0x2d, struct drm_prime_handle)
#define DRM_IOCTL_PRIME_FD_TO_HANDLE DRM_IOWR(0x2e, struct drm_prime_handle)
#define DRM_IOCTL_WAIT_VBLANK DRM_IOWR(0x3a, union drm_wait_vblank)
#define DRM_IOCTL_CRTC_GET_SEQUENCE DRM_IOWR(0x3b, struct drm_crtc_get_sequence)
#define DRM_IOCTL_CRTC_QUEUE_SEQUENCE DRM_IOWR(0x3c, struct drm_crtc_queue_sequence)
#define DRM_IOCTL_MODE_GETRESOURCES DRM_IOWR(0xa0, struct drm_mode_card_res)
#define DRM_IOCTL_MODE_GETCRTC DRM_IOWR(0xa1, struct drm_mode_crtc)
#define DRM_IOCTL_MODE_SETCRTC DRM_IOWR(0xa2, struct drm_mode_crtc)
#define DRM_IOCTL_MODE_CURSOR DRM_IOWR(0xa3, struct drm_mode_cursor)
#define DRM_IOCTL_MODE_GETGAMMA DRM_IOWR(0xa4, struct drm_mode_crtc_lut)
#define DRM_IOCTL_MODE_SETGAMMA DRM_IOWR(0xa5, struct drm_mode_crtc_lut)
#define DRM_IOCTL_MODE_GETENCODER DRM_IOWR(0xa6, struct drm_mode_get_encoder)
#define DRM_IOCTL_MODE_GETCONNECTOR DRM_IOWR(0xa7, struct drm_mode_get_connector)
#define DRM_IOCTL_MODE_GETPROPERTY DRM_IOWR(0xaa, struct drm_mode_get_property)
#define DRM_IOCTL_MODE_SETPROPERTY DRM_IOWR(0xab, struct drm_mode_connector_set_property)
#define DRM_IOCTL_MODE_GETPROPBLOB DRM_IOWR(0xac, struct drm_mode_get_blob)
#define DRM_IOCTL_MODE_GETFB DRM_IOWR(0xad, struct drm_mode_fb_cmd)
#define DRM_IOCTL_MODE_ADDFB DRM_IOWR(0xae, struct drm_mode_fb_cmd)
#define DRM_IOCTL_MODE_RMFB DRM_IOWR(0xaf, uint32_t)
#define DRM_IOCTL_MODE_PAGE_FLIP DRM_IOWR(0xb0, struct drm_mode_crtc_page_flip)
#define DRM_IOCTL_MODE_DIRTYFB DRM_IOWR(0xb1, struct drm_mode_fb_dirty_cmd)
#define DRM_IOCTL_MODE_CREATE_DUMB DRM_IOWR(0xb2, struct drm_mode_create_dumb)
#define DRM_IOCTL_MODE_MAP_DUMB DRM_IOWR(0xb3, struct drm_mode_map_dumb)
#define DRM_IOCTL_MODE_DESTROY_DUMB DRM_IOWR(0xb4, struct drm_mode_destroy_dumb)
#define DRM_IOCTL_MODE_GETPLANERESOURCES DRM_IOWR(0xb5, struct drm_mode_get_plane_res)
#define DRM_IOCTL_MODE_GETPLANE DRM_IOWR(0xb6, struct drm_mode_get_plane)
#define DRM_IOCTL_MODE_SETPLANE DRM_IOWR(0xb7, struct drm_mode_set_plane)
#define DRM_IOCTL_MODE_ADDFB2 DRM_IOWR(0xb8, struct drm_mode_fb_cmd2)
#define DRM_IOCTL_MODE_OBJ_GETPROPERTIES DRM_IOWR(0xb9, struct drm_mode_obj_get_properties)
#define DRM_IOCTL_MODE_OBJ_SETPROPERTY DRM_IOWR(0xba, struct drm_mode_obj_set_property)
#define DRM_IOCTL_MODE_CURSOR2 DRM_IOWR(0xbb, struct drm_mode_cursor2)
#define DRM_IOCTL_MODE_ATOMIC DRM_IOWR(0xbc, struct drm_mode_atomic)
#define DRM_IOCTL_MODE_CREATEPROPBLOB DRM_IOWR(0xbd, struct drm_mode_create_blob)
#define DRM_IOCTL_MODE_DESTROYPROPBLOB DRM_IOWR(0xbe, struct drm_mode_destroy_blob)
#define DRM_IOCTL_MODE_GETFB2 DRM_IOWR(0xce, struct drm_mode_fb_cmd2)
#define DRM_IOCTL_MODE_CLOSEFB DRM_IOWR(0xd0, struct drm_mode_closefb)

/* For each string, the program gives the size of its buffer and gets back the string's length. */
struct drm_version {
	int version_major, version_minor, version_patchlevel;
	size_t name_len;
	uintptr_t name;
	size_t date_len;
	uintptr_t date;
	size_t desc_len;
	uintptr_t desc;
};

struct drm_unique {
	size_t unique_len;
	uintptr_t unique;
};

struct drm_auth {
	uint32_t magic;
};

struct drm_client {
	int idx, auth;
	unsigned long pid, uid, magic, iocs;
};

/* Linux no longer counts anything here. */
struct drm_stats {
	unsigned long count;
	unsigned long data[15][2];
};

/* The versions of the interface (di) and of the driver (dd). A major version of -1 only asks. */
struct drm_set_version {
	int drm_di_major, drm_di_minor, drm_dd_major, drm_dd_minor;
};

struct drm_gem_close {
	uint32_t handle, pad;
};

struct drm_gem_flink {
	uint32_t handle, name;
};

struct drm_gem_open {
	uint32_t name, handle;
	uint64_t size;
};

#define DRM_CAP_DUMB_BUFFER 0x1
#define DRM_CAP_VBLANK_HIGH_CRTC 0x2
#define DRM_CAP_DUMB_PREFERRED_DEPTH 0x3
#define DRM_CAP_DUMB_PREFER_SHADOW 0x4
#define DRM_CAP_PRIME 0x5
#define DRM_CAP_TIMESTAMP_MONOTONIC 0x6
#define DRM_CAP_ASYNC_PAGE_FLIP 0x7
#define DRM_CAP_CURSOR_WIDTH 0x8
#define DRM_CAP_CURSOR_HEIGHT 0x9
#define DRM_CAP_ADDFB2_MODIFIERS 0x10
#define DRM_CAP_PAGE_FLIP_TARGET 0x11
#define DRM_CAP_CRTC_IN_VBLANK_EVENT 0x12
#define DRM_CAP_SYNCOBJ 0x13
#define DRM_CAP_SYNCOBJ_TIMELINE 0x14
#define DRM_CAP_ATOMIC_ASYNC_PAGE_FLIP 0x15

#define DRM_PRIME_CAP_IMPORT 0x1
#define DRM_PRIME_CAP_EXPORT 0x2

struct drm_get_cap {
	uint64_t capability, value;
};

#define DRM_CLIENT_CAP_STEREO_3D 1
#define DRM_CLIENT_CAP_UNIVERSAL_PLANES 2
#define DRM_CLIENT_CAP_ATOMIC 3
#define DRM_CLIENT_CAP_ASPECT_RATIO 4
#define DRM_CLIENT_CAP_WRITEBACK_CONNECTORS 5
#define DRM_CLIENT_CAP_CURSOR_PLANE_HOTSPOT 6

struct drm_set_client_cap {
	uint64_t capability, value;
};

/* The flags are O_CLOEXEC and O_RDWR. */
struct drm_prime_handle {
	uint32_t handle, flags;
	int32_t fd;
};

/* NOLINTBEGIN(bugprone-reserved-identifier): these are Linux's names. */
#define _DRM_VBLANK_RELATIVE 0x1
#define _DRM_VBLANK_EVENT 0x4000000
#define _DRM_VBLANK_NEXTONMISS 0x10000000
/* NOLINTEND(bugprone-reserved-identifier) */

struct drm_wait_vblank_request {
	uint32_t type, sequence;
	unsigned long signal; /* comes back as the event's user_data */
};

struct drm_wait_vblank_reply {
	uint32_t type, sequence;
	long tval_sec, tval_usec;
};

union drm_wait_vblank {
	struct drm_wait_vblank_request request;
	struct drm_wait_vblank_reply reply;
};

struct drm_crtc_get_sequence {
	uint32_t crtc_id, active;
	uint64_t sequence;
	int64_t sequence_ns;
};

#define DRM_CRTC_SEQUENCE_RELATIVE 0x1
#define DRM_CRTC_SEQUENCE_NEXT_ON_MISS 0x2

struct drm_crtc_queue_sequence {
	uint32_t crtc_id, flags;
	uint64_t sequence, user_data;
};

/* Programs read events from the card's descriptor. */
#define DRM_EVENT_VBLANK 0x1
#define DRM_EVENT_FLIP_COMPLETE 0x2
#define DRM_EVENT_CRTC_SEQUENCE 0x3

struct drm_event {
	uint32_t type, length;
};

struct drm_event_vblank {
	struct drm_event base;
	uint64_t user_data;
	uint32_t tv_sec, tv_usec, sequence, crtc_id;
};

struct drm_event_crtc_sequence {
	struct drm_event base;
	uint64_t user_data;
	int64_t time_ns;
	uint64_t sequence;
};
