/* SPDX-License-Identifier: GPL-2.0 */
/* These are the functions of kernel/bindings.rs that need more than one call into the kernel. */

#include <linux/delay.h>
#include <linux/device.h>
#include <linux/i2c.h>
#include <linux/ktime.h>
#include <linux/mutex.h>
#include <linux/property.h>
#include <linux/refcount.h>
#include <linux/regulator/consumer.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <linux/vmalloc.h>

static inline gfp_t shim_gfp(bool is_quiet)
{
	return is_quiet ? GFP_KERNEL | __GFP_NOWARN : GFP_KERNEL;
}

static inline void *shim_kmalloc(size_t size, bool is_quiet)
{
	return kmalloc(size, shim_gfp(is_quiet));
}

static inline void *shim_vmalloc(size_t size, bool is_quiet)
{
	return __vmalloc(size, shim_gfp(is_quiet));
}

static inline void *shim_kvmalloc(size_t size, bool is_quiet)
{
	return kvmalloc(size, shim_gfp(is_quiet));
}

static inline void shim_mutex_init(struct mutex *lock, const char *name, struct lock_class_key *key)
{
	mutex_init(lock);
	lockdep_set_class_and_name(lock, key, name);
}

static inline void shim_spin_init(spinlock_t *lock, const char *name, struct lock_class_key *key)
{
	spin_lock_init(lock);
	lockdep_set_class_and_name(lock, key, name);
}

static inline unsigned long shim_spin_lock(spinlock_t *lock)
{
	unsigned long flags;

	spin_lock_irqsave(lock, flags);
	return flags;
}

static inline void shim_dev_print(const char *level, const struct device *dev, const char *line)
{
	dev_printk(level, dev, "%s", line);
}

static inline size_t shim_error_name(int error, char *name, size_t size)
{
	return scnprintf(name, size, "%pe", ERR_PTR(error));
}

static inline size_t shim_node_path(struct fwnode_handle *node, char *path, size_t size)
{
	return scnprintf(path, size, "%pfw", node);
}

/* A match by name takes priority over one by compatible, as in the real crate. */
static inline const void *shim_i2c_match_data(struct i2c_client *client)
{
	const struct i2c_device_id *id = i2c_client_get_device_id(client);

	return id ? (const void *)id->driver_data : device_get_match_data(&client->dev);
}

static inline struct device *shim_i2c_device(struct i2c_client *client)
{
	return &client->dev;
}

static inline void shim_i2c_on_events(struct i2c_driver *driver, int (*probe)(struct i2c_client *),
				      void (*remove)(struct i2c_client *),
				      void (*shutdown)(struct i2c_client *))
{
	driver->I2C_PROBE = probe;
	driver->remove = remove;
	driver->shutdown = shutdown;
}

static inline int shim_i2c_register(struct i2c_driver *driver, struct module *owner,
				    const char *name, const struct i2c_device_id *names,
				    const struct of_device_id *compatibles)
{
	driver->driver.name = name;
	driver->driver.of_match_table = compatibles;
	driver->id_table = names;
	return i2c_register_driver(owner, driver);
}
