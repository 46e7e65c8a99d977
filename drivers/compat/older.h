/* SPDX-License-Identifier: GPL-2.0 */
/*
 * This file makes older kernels look as helpers.c and shims.h expect. The
 * Makefile searches their headers for what they lack. A version number would
 * not do, because features are backported to stable series.
 */

#include <linux/hrtimer.h>
#include <linux/i2c.h>
#include <linux/led-class-multicolor.h>
#include <linux/mutex.h>
#include <linux/overflow.h>
#include <linux/property.h>
#include <linux/slab.h>
#include <linux/uleds.h>

#ifndef struct_size_t
#define struct_size_t(type, member, count) struct_size((type *)NULL, member, count)
#endif

#ifndef kzalloc_obj
#define kzalloc_obj(object) kzalloc(sizeof(object), GFP_KERNEL)
#endif

#ifdef HRTIMER_LACKS_SETUP
static inline void hrtimer_setup(struct hrtimer *timer, typeof(timer->function) function,
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#ifdef I2C_HAS_PROBE_NEW
#define I2C_PROBE probe_new
#else
#define I2C_PROBE probe
#endif

#ifdef I2C_LACKS_DEVICE_ID
#define i2c_client_get_device_id(client) shim_device_id(client)

static inline const struct i2c_device_id *shim_device_id(struct i2c_client *client)
{
	return i2c_match_id(to_i2c_driver(client->dev.driver)->id_table, client);
}
#endif

#ifdef SYSFS_HAS_MUTABLE_CALLBACKS
#define BIN_ATTRIBUTE struct bin_attribute
#endif

/* Older kernels have no limit for each colour. It is stored in a field that they do not use. */
#ifdef LED_LACKS_MAX_INTENSITY
#define max_intensity channel
#endif

#ifdef LED_LACKS_COLOR_NAME
extern const char * const led_colors[LED_COLOR_ID_MAX];
#define led_get_color_name(color) led_colors[color]
#endif

/* Older LED cores cut a name that is too long, where newer ones fail. */
static inline int shim_led_compose_name(struct device *dev, struct led_init_data *data, char *name)
{
	int err = led_compose_name(dev, data, name);
	const char *text;
	size_t len = 0;
	u32 number;

	if (err)
		return err;

	if (!fwnode_property_read_string(data->fwnode, "label", &text)) {
		len = strlen(text);
	} else if (!fwnode_property_read_string(data->fwnode, "function", &text)) {
		/* colour:function-number */
		len = strcspn(name, ":") + 1 + strlen(text);
		if (!fwnode_property_read_u32(data->fwnode, "function-enumerator", &number))
			len += snprintf(NULL, 0, "-%d", number);
	}
	return len < LED_MAX_NAME_SIZE ? 0 : -E2BIG;
}

#define led_compose_name shim_led_compose_name
