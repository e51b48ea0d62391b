/* The table of properties: which objects have each, its values, and how programs list them. */
#include "kernel/drm/private.h"

#define PLANES ((unsigned int)BIT(DRM_PLANE_COUNT) - 1)
#define CRTC ((unsigned int)BIT(DRM_CRTC))
#define CONNECTOR ((unsigned int)BIT(DRM_CONNECTOR))

#define ATOMIC DRM_MODE_PROP_ATOMIC
#define IMMUTABLE DRM_MODE_PROP_IMMUTABLE

/* Each of these fills in a row from its flags on. */
#define RANGE(flags, most) DRM_MODE_PROP_RANGE | (flags), .max = (most)
#define SIGNED(flags, least) \
	DRM_MODE_PROP_SIGNED_RANGE | (flags), .min = (uint64_t)(int64_t)(least), .max = INT32_MAX
#define OBJECT(flags, type) DRM_MODE_PROP_OBJECT | (flags), .object_type = (type)
#define BLOB(flags) (DRM_MODE_PROP_BLOB | (flags))
#define NAMED(flags, list) (flags), .names = (list), .max = ARRAY_SIZE(list) - 1
#define ENUM(flags, list) NAMED(DRM_MODE_PROP_ENUM | (flags), list)

static const char *const dpms_levels[] = { "On", "Standby", "Suspend", "Off" };
static const char *const link_states[] = { "Good", "Bad" };
static const char *const plane_types[] = { "Overlay", "Primary", "Cursor" };
static const char *const blend_modes[] = { "Pre-multiplied", "Coverage", "None" };
static const char *const rotations[] = { "rotate-0",   "rotate-90", "rotate-180",
					 "rotate-270", "reflect-x", "reflect-y" };
static const char *const encodings[] = { "ITU-R BT.601 YCbCr", "ITU-R BT.709 YCbCr",
					 "ITU-R BT.2020 YCbCr" };
static const char *const ranges[] = { "YCbCr limited range", "YCbCr full range" };

static const struct property {
	const char *name;
	unsigned int objects; /* BIT() of each that has it */
	uint32_t flags;
	uint64_t min, max;	  /* of a range; with `names`, max is the last index */
	const char *const *names; /* of an enum's values, or of a bitmask's bits */
	uint32_t object_type;
	uint64_t initial;
} properties[PROP_COUNT] = {
	[PROP_EDID] = { "EDID", CONNECTOR, BLOB(IMMUTABLE) },
	[PROP_DPMS] = { "DPMS", CONNECTOR, ENUM(0, dpms_levels) },
	[PROP_LINK_STATUS] = { "link-status", CONNECTOR, ENUM(0, link_states) },
	[PROP_NON_DESKTOP] = { "non-desktop", CONNECTOR, RANGE(IMMUTABLE, 1) },
	[PROP_TYPE] = { "type", PLANES, ENUM(IMMUTABLE, plane_types) },
	[PROP_FB_ID] = { "FB_ID", PLANES, OBJECT(ATOMIC, DRM_MODE_OBJECT_FB) },
	[PROP_IN_FENCE_FD] = { "IN_FENCE_FD", PLANES, SIGNED(ATOMIC, -1), .initial = UINT64_MAX },
	[PROP_CRTC_ID] = { "CRTC_ID", PLANES | CONNECTOR, OBJECT(ATOMIC, DRM_MODE_OBJECT_CRTC) },
	[PROP_CRTC_X] = { "CRTC_X", PLANES, SIGNED(ATOMIC, INT32_MIN) },
	[PROP_CRTC_Y] = { "CRTC_Y", PLANES, SIGNED(ATOMIC, INT32_MIN) },
	[PROP_CRTC_W] = { "CRTC_W", PLANES, RANGE(ATOMIC, INT32_MAX) },
	[PROP_CRTC_H] = { "CRTC_H", PLANES, RANGE(ATOMIC, INT32_MAX) },
	[PROP_SRC_X] = { "SRC_X", PLANES, RANGE(ATOMIC, UINT32_MAX) },
	[PROP_SRC_Y] = { "SRC_Y", PLANES, RANGE(ATOMIC, UINT32_MAX) },
	[PROP_SRC_W] = { "SRC_W", PLANES, RANGE(ATOMIC, UINT32_MAX) },
	[PROP_SRC_H] = { "SRC_H", PLANES, RANGE(ATOMIC, UINT32_MAX) },
	[PROP_IN_FORMATS] = { "IN_FORMATS", PLANES, BLOB(IMMUTABLE) },
	[PROP_FB_DAMAGE_CLIPS] = { "FB_DAMAGE_CLIPS", PLANES, BLOB(ATOMIC) },
	[PROP_ZPOS] = { "zpos", PLANES, RANGE(0, DRM_PLANE_COUNT - 1) },
	[PROP_ALPHA] = { "alpha", PLANES, RANGE(0, UINT16_MAX), .initial = UINT16_MAX },
	[PROP_BLEND_MODE] = { "pixel blend mode", PLANES, ENUM(0, blend_modes) },
	[PROP_ROTATION] = { "rotation", PLANES, NAMED(DRM_MODE_PROP_BITMASK, rotations),
			    .initial = DRM_MODE_ROTATE_0 },
	[PROP_COLOR_ENCODING] = { "COLOR_ENCODING", PLANES, ENUM(0, encodings) },
	[PROP_COLOR_RANGE] = { "COLOR_RANGE", PLANES, ENUM(0, ranges) },
	[PROP_ACTIVE] = { "ACTIVE", CRTC, RANGE(ATOMIC, 1) },
	[PROP_MODE_ID] = { "MODE_ID", CRTC, BLOB(ATOMIC) },
	[PROP_CTM] = { "CTM", CRTC, BLOB(0) },
	[PROP_GAMMA_LUT] = { "GAMMA_LUT", CRTC, BLOB(0) },
	[PROP_GAMMA_LUT_SIZE] = { "GAMMA_LUT_SIZE", CRTC, RANGE(IMMUTABLE, UINT32_MAX),
				  .initial = DRM_GAMMA_SIZE },
};

void drm_reset_properties(struct drm_state *state)
{
	for (size_t object = 0; object < DRM_STATE_OBJECTS; object++)
		for (size_t i = 0; i < PROP_COUNT; i++)
			if (i != PROP_EDID && i != PROP_IN_FORMATS)
				state->values[object][i] = properties[i].initial;
	for (size_t plane = 0; plane < DRM_PLANE_COUNT; plane++)
		state->values[plane][PROP_ZPOS] = plane;
	state->values[DRM_PRIMARY][PROP_TYPE] = DRM_TYPE_PRIMARY;
	state->values[DRM_CURSOR][PROP_TYPE] = DRM_TYPE_CURSOR;
}

bool drm_state_names(const struct drm_state *state, uint32_t id)
{
	const uint64_t *crtc = state->values[DRM_CRTC];

	for (size_t i = 0; i < DRM_PLANE_COUNT; i++) {
		const uint64_t *plane = state->values[i];

		if (plane[PROP_IN_FORMATS] == id || plane[PROP_FB_ID] == id ||
		    plane[PROP_FB_DAMAGE_CLIPS] == id)
			return true;
	}
	return crtc[PROP_MODE_ID] == id || crtc[PROP_CTM] == id || crtc[PROP_GAMMA_LUT] == id ||
	       state->values[DRM_CONNECTOR][PROP_EDID] == id;
}

bool drm_has_property(size_t object, uint64_t property_id)
{
	uint64_t index = property_id - DRM_ID_FIRST_PROPERTY;

	return index < PROP_COUNT && (properties[index].objects & BIT(object));
}

static bool has_valid_type(struct drm_kms *kms, const struct property *property, uint64_t value)
{
	switch (property->flags & ~ATOMIC) {
	case DRM_MODE_PROP_RANGE:
	case DRM_MODE_PROP_ENUM:
		return value <= property->max;
	case DRM_MODE_PROP_SIGNED_RANGE:
		return (int64_t)value >= (int64_t)property->min &&
		       (int64_t)value <= (int64_t)property->max;
	case DRM_MODE_PROP_BITMASK:
		return value < BIT(property->max + 1);
	case DRM_MODE_PROP_OBJECT:
		return !value || drm_object_type(kms, value) == property->object_type;
	case DRM_MODE_PROP_BLOB:
		return !value || drm_find_blob(kms, value);
	default:
		return false; /* it is immutable */
	}
}

static int check_blob(enum drm_property property, const struct drm_blob *blob)
{
	switch (property) {
	case PROP_MODE_ID:
		return blob->bytes == sizeof(struct drm_mode_modeinfo) &&
				       !drm_check_mode((const void *)blob->data)
			       ? 0
			       : -EINVAL;
	case PROP_CTM:
		return blob->bytes == sizeof(struct drm_color_ctm) ? 0 : -EINVAL;
	case PROP_GAMMA_LUT:
		return blob->bytes == DRM_GAMMA_SIZE * sizeof(struct drm_color_lut) ? 0 : -EINVAL;
	default:
		return blob->bytes % sizeof(struct drm_mode_rect) ? -EINVAL : 0;
	}
}

static int check_value(struct drm_kms *kms, enum drm_property property, uint64_t value)
{
	uint64_t angle = value & DRM_MODE_ROTATE_MASK;

	if (!has_valid_type(kms, &properties[property], value))
		return -EINVAL;
	if (value && (properties[property].flags & DRM_MODE_PROP_BLOB))
		return check_blob(property, drm_find_blob(kms, value));
	if (property == PROP_ROTATION)
		return angle && !(angle & (angle - 1)) ? 0 : -EINVAL;

	/* Nothing here makes fences, so no descriptor can be one. */
	return property == PROP_IN_FENCE_FD && value != UINT64_MAX ? -EINVAL : 0;
}

int drm_set_property(struct drm_card *card, size_t object, enum drm_property property,
		     uint64_t value)
{
	struct drm_kms *kms = card->kms;
	int error = check_value(kms, property, value);

	if (error)
		return error;
	kms->touched |= BIT(object);

	/* Only a driver may report that a link is bad. */
	if (property != PROP_LINK_STATUS)
		kms->pending.values[object][property] = value;
	return 0;
}

int drm_list_properties(struct drm_file *file, size_t object, uint64_t ids, uint64_t values,
			uint32_t *count)
{
	uint32_t room = *count;

	*count = 0;
	for (uint32_t i = 0; i < PROP_COUNT; i++) {
		uint32_t id = DRM_ID_FIRST_PROPERTY + i;

		if (!drm_has_property(object, id) ||
		    ((properties[i].flags & ATOMIC) && !file->atomic))
			continue;
		if (*count < room &&
		    (drm_put_item(ids, *count, &id) ||
		     drm_put_item(values, *count, &file->kms->state.values[object][i])))
			return -EFAULT;
		++*count;
	}
	return 0;
}

int drm_get_properties(struct drm_file *file, void *argument)
{
	struct drm_mode_obj_get_properties *request = argument;
	uint32_t type = drm_object_type(file->kms, request->obj_id);
	uint32_t object = request->obj_id - DRM_ID_FIRST_PLANE;

	if (!type || (request->obj_type && request->obj_type != type))
		return -ENOENT;
	if (object >= DRM_STATE_OBJECTS)
		return -EINVAL;
	return drm_list_properties(file, object, request->props_ptr, request->prop_values_ptr,
				   &request->count_props);
}

static int list_names(const struct property *property, struct drm_mode_get_property *reply)
{
	uint32_t count = (uint32_t)property->max + 1;

	for (uint32_t i = 0; i < count; i++) {
		struct drm_mode_property_enum entry = { .value = i };

		snprintf(entry.name, sizeof(entry.name), "%s", property->names[i]);
		if ((i < reply->count_values && drm_put_item(reply->values_ptr, i, &entry.value)) ||
		    (i < reply->count_enum_blobs && drm_put_item(reply->enum_blob_ptr, i, &entry)))
			return -EFAULT;
	}
	reply->count_values = reply->count_enum_blobs = count;
	return 0;
}

/* A range has its two limits, an object has its type, and a blob has nothing. */
static int list_limits(const struct property *property, struct drm_mode_get_property *reply)
{
	const uint64_t limits[] = { property->object_type ? property->object_type : property->min,
				    property->max };
	uint32_t count = property->object_type ? 1 : ARRAY_SIZE(limits);

	if (property->flags & DRM_MODE_PROP_BLOB)
		count = 0;
	for (uint32_t i = 0; i < MIN(count, reply->count_values); i++)
		if (drm_put_item(reply->values_ptr, i, &limits[i]))
			return -EFAULT;
	reply->count_values = count;
	reply->count_enum_blobs = 0;
	return 0;
}

int drm_get_property(struct drm_file *file, void *argument)
{
	struct drm_mode_get_property *reply = argument;
	const struct property *property;

	if (drm_object_type(file->kms, reply->prop_id) != DRM_MODE_OBJECT_PROPERTY)
		return -ENOENT;
	property = &properties[reply->prop_id - DRM_ID_FIRST_PROPERTY];
	reply->flags = property->flags;
	memset(reply->name, 0, sizeof(reply->name));
	snprintf(reply->name, sizeof(reply->name), "%s", property->name);
	return property->names ? list_names(property, reply) : list_limits(property, reply);
}
