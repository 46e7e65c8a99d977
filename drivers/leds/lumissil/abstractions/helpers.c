// SPDX-License-Identifier: GPL-2.0
/*
 * These functions give Rust access to what its bindings lack: the fields of
 * structures, macros, inline functions, and some whole headers. helpers.rs
 * declares each of them.
 */

#include <linux/gpio/consumer.h>
#include <linux/hrtimer.h>
#include <linux/i2c.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/led-class-multicolor.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/of.h>
#include <linux/overflow.h>
#include <linux/pm_runtime.h>
#include <linux/ratelimit.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/sysfs.h>
#include <linux/uleds.h>
#include <linux/wait_bit.h>
#include <linux/workqueue.h>

/* An out-of-tree module needs a version of its own, as the kernel's says nothing about it. */
#ifdef LUMISSIL_VERSION
MODULE_VERSION(LUMISSIL_VERSION);
#endif

/* As in rust/helpers, the callers are in Rust, so C has no prototypes. */
__diag_push();
__diag_ignore_all("-Wmissing-prototypes", "declared in helpers.rs");

/* One allocation holds a class device, the caller's data and the colours. */
struct lumissil_led {
	struct led_classdev_mc mc;
	void (*brightness_set)(struct led_classdev *cdev, unsigned int brightness);
	unsigned long data[];
};

static_assert(__alignof__(struct lumissil_led) <= sizeof(u64));
static_assert(LED_MAX_NAME_SIZE == 64);
static_assert(LED_COLOR_ID_RED == 1 && LED_COLOR_ID_GREEN == 2 && LED_COLOR_ID_BLUE == 3);
static_assert(PAGE_SIZE >= 4096);
static_assert(offsetof(struct device_attribute, attr) == 0);
static_assert(offsetof(const struct bin_attribute, attr) == 0);

static struct lumissil_led *to_lumissil_led(struct led_classdev *cdev)
{
	return container_of(cdev, struct lumissil_led, mc.led_cdev);
}

size_t lumissil_led_size(size_t data_words, u8 num_colors)
{
	return struct_size_t(struct lumissil_led, data, data_words) +
	       num_colors * sizeof(struct mc_subled);
}

/* @memory must be zeroed, and as large as lumissil_led_size() says. */
struct led_classdev *lumissil_led_init(void *memory, size_t data_words, u8 num_colors)
{
	struct lumissil_led *led = memory;

	led->mc.num_colors = num_colors;
	led->mc.subled_info = (struct mc_subled *)&led->data[data_words];
	return &led->mc.led_cdev;
}

/* For CFI, an enum differs from an integer, and Rust cannot declare the enum. */
static void forward_brightness(struct led_classdev *cdev, enum led_brightness brightness)
{
	to_lumissil_led(cdev)->brightness_set(cdev, brightness);
}

void lumissil_led_on_brightness(struct led_classdev *cdev,
				void (*function)(struct led_classdev *, unsigned int))
{
	to_lumissil_led(cdev)->brightness_set = function;
	cdev->brightness_set = forward_brightness;
}

void lumissil_led_on_pattern(struct led_classdev *cdev, typeof(cdev->pattern_set) set,
			     typeof(cdev->pattern_clear) clear)
{
	cdev->pattern_set = set;
	cdev->pattern_clear = clear;
}

void lumissil_led_describe(struct led_classdev *cdev, unsigned int color, unsigned int max)
{
#ifndef LED_LACKS_COLOR
	cdev->color = color;
#endif
	cdev->max_brightness = max;
}

void lumissil_led_set_groups(struct led_classdev *cdev, const struct attribute_group **groups)
{
	cdev->groups = groups;
}

struct device *lumissil_led_device(struct led_classdev *cdev)
{
	return cdev->dev;
}

unsigned int *lumissil_led_brightness(struct led_classdev *cdev)
{
	return &cdev->brightness;
}

void lumissil_led_set_brightness(struct led_classdev *cdev, unsigned int value)
{
	WRITE_ONCE(cdev->brightness, value);
}

size_t lumissil_led_color_count(void)
{
	return LED_COLOR_ID_MAX;
}

int lumissil_led_compose_name(struct device *parent, struct fwnode_handle *node, char *name)
{
	struct led_init_data source = { .fwnode = node };

	return led_compose_name(parent, &source, name);
}

void *lumissil_led_data(struct led_classdev *cdev)
{
	return to_lumissil_led(cdev)->data;
}

unsigned int lumissil_led_num_colors(struct led_classdev *cdev)
{
	return lcdev_to_mccdev(cdev)->num_colors;
}

unsigned int *lumissil_led_intensity(struct led_classdev *cdev, size_t index)
{
	return &lcdev_to_mccdev(cdev)->subled_info[index].intensity;
}

unsigned int lumissil_led_color(struct led_classdev *cdev, size_t index)
{
	return lcdev_to_mccdev(cdev)->subled_info[index].color_index;
}

void lumissil_led_set_color(struct led_classdev *cdev, size_t index, unsigned int color,
			    unsigned int intensity, unsigned int max_intensity)
{
	struct mc_subled *subled = &lcdev_to_mccdev(cdev)->subled_info[index];

	subled->color_index = color;
	subled->intensity = intensity;
	subled->max_intensity = max_intensity;
}

/*
 * The LED core accesses some fields under no lock that brightness_set() could
 * take. A plain access from Rust would be a data race, so these helpers do it.
 */
unsigned int lumissil_led_load(unsigned int *field)
{
	return READ_ONCE(*field);
}

void lumissil_led_store(unsigned int *field, unsigned int value)
{
	WRITE_ONCE(*field, value);
}

void lumissil_led_replace(unsigned int *field, unsigned int old, unsigned int value)
{
	cmpxchg(field, old, value);
}

/* Drivers such as led-backlight take an LED by disabling its files. */
bool lumissil_led_is_claimed(struct led_classdev *cdev)
{
	return READ_ONCE(cdev->trigger) || (READ_ONCE(cdev->flags) & LED_SYSFS_DISABLE);
}

bool lumissil_led_has_multicolor_class(void)
{
	return IS_REACHABLE(CONFIG_LEDS_CLASS_MULTICOLOR);
}

static int register_led(struct device *parent, struct led_classdev *cdev)
{
	if (!lumissil_led_num_colors(cdev))
		return led_classdev_register(parent, cdev);
	if (!IS_REACHABLE(CONFIG_LEDS_CLASS_MULTICOLOR))
		return -EOPNOTSUPP;
	return led_classdev_multicolor_register(parent, lcdev_to_mccdev(cdev));
}

/*
 * The LED core adds a number to a name that is taken. That fails if two LEDs
 * register at once, if the name has a slash, or if the number does not fit.
 * This function prevents all three.
 */
int lumissil_led_register(struct device *parent, struct led_classdev *cdev, const char *wanted)
{
	const size_t room = LED_MAX_NAME_SIZE - sizeof("_9999");
	char name[LED_MAX_NAME_SIZE];
	static DEFINE_MUTEX(lock);
	int err;

	guard(mutex)(&lock);
	strscpy(name, wanted, sizeof(name));
	strreplace(name, '/', '!');
	cdev->name = name;
	err = register_led(parent, cdev);
	if (err == -ENOMEM && strlen(name) > room) {
		name[room] = '\0';
		dev_warn(parent, "LED %s is shortened, as its name is taken\n", wanted);
		err = register_led(parent, cdev);
	}
	cdev->name = err ? NULL : dev_name(cdev->dev);
	return err;
}

/* A trigger that is being registered reads the name under this lock. */
static void set_default_trigger(struct led_classdev *cdev, const char *name)
{
	guard(rwsem_write)(&cdev->trigger_lock);
	cdev->default_trigger = name;
}

void lumissil_led_attach(struct led_classdev *cdev, struct fwnode_handle *node, const char *trigger)
{
	guard(mutex)(&cdev->led_access);
	device_set_node(cdev->dev, node);
	set_default_trigger(cdev, trigger);
	led_trigger_set_default(cdev);
}

/*
 * The LED core removes the trigger well before it removes the LED's files and
 * takes the LED off its list. A trigger that was set in between, by a write or
 * by loading its module, would later use freed memory.
 */
void lumissil_led_unregister(struct led_classdev *cdev)
{
	scoped_guard(mutex, &cdev->led_access) {
		led_sysfs_disable(cdev);
		set_default_trigger(cdev, NULL);
	}
	led_classdev_unregister(cdev);
	/* multi_intensity is never disabled, and can queue this after the core's flush. */
	cancel_work_sync(&cdev->set_brightness_work);
}

/*
 * Fills @cells with the phandle of the line's controller, and then the cells
 * that name the line, without its flags. Fails if there is no device tree, or
 * if it does not describe the line.
 */
bool lumissil_gpio_locate(struct device *dev, const char *name, u32 *cells, size_t len)
{
	static const char * const suffixes[] = { "gpios", "gpio" };
	struct of_phandle_args line;
	char property[32];
	size_t count;

	for (size_t i = 0; i < ARRAY_SIZE(suffixes) && dev_of_node(dev); i++) {
		snprintf(property, sizeof(property), "%s-%s", name, suffixes[i]);
		if (of_parse_phandle_with_args_map(dev_of_node(dev), property, "gpio", 0, &line))
			continue;

		count = line.args_count > 1 ? line.args_count - 1 : line.args_count;
		if (count < len) {
			cells[0] = line.np->phandle;
			memcpy(&cells[1], line.args, count * sizeof(*cells));
		}
		of_node_put(line.np);
		return count < len;
	}
	return false;
}

void *lumissil_gpiod_get(struct device *dev, const char *name)
{
	return gpiod_get_optional(dev, name, GPIOD_ASIS);
}

int lumissil_gpiod_direction_output(void *desc, bool active)
{
	return gpiod_direction_output(desc, active);
}

void lumissil_gpiod_put(void *desc)
{
	gpiod_put(desc);
}

u16 lumissil_i2c_address(struct i2c_client *client)
{
	return client->addr;
}

int lumissil_i2c_irq(struct i2c_client *client)
{
	return client->irq;
}

struct device *lumissil_i2c_adapter_device(struct i2c_client *client)
{
	return &client->adapter->dev;
}

/* Gives the limits of a write, of a read, and of a read that follows a write. */
void lumissil_i2c_max_lengths(struct i2c_client *client, u16 *lengths)
{
	const struct i2c_adapter_quirks *quirks = client->adapter->quirks;

	if (!quirks)
		return;

	lengths[0] = quirks->max_write_len;
	lengths[1] = quirks->max_read_len;
	lengths[2] = quirks->max_comb_2nd_msg_len;
}

/* Returns whether the adapter's quirks forbid a write and a read in one transfer. */
bool lumissil_i2c_lacks_repeated_start(struct i2c_client *client)
{
	struct i2c_adapter *adapter = client->adapter;

	return i2c_check_quirks(adapter, I2C_AQ_NO_REP_START) ||
	       (adapter->quirks && adapter->quirks->max_num_msgs == 1);
}

u32 lumissil_i2c_functionality(struct i2c_client *client)
{
	return i2c_get_functionality(client->adapter);
}

int lumissil_i2c_transfer(struct i2c_client *client, struct i2c_msg *messages, int count)
{
	return i2c_transfer(client->adapter, messages, count);
}

void *lumissil_driver_data(struct device *dev)
{
	return dev_get_drvdata(dev);
}

struct device *lumissil_kobj_to_dev(struct kobject *kobj)
{
	return kobj_to_dev(kobj);
}

void lumissil_notify(struct device *dev, const char *name)
{
	sysfs_notify(&dev->kobj, NULL, name);
}

int lumissil_send_change(struct device *dev, char **environment)
{
	return kobject_uevent_env(&dev->kobj, KOBJ_CHANGE, environment);
}

void lumissil_log_missing(struct device *dev, int error, const char *resource)
{
	dev_err_probe(dev, error, "cannot get %s\n", resource);
}

/* Includes disabled nodes. Drops the reference to @previous, and returns a new reference. */
struct fwnode_handle *lumissil_next_child(struct fwnode_handle *parent,
					  struct fwnode_handle *previous)
{
	struct device_node *node = of_get_next_child(to_of_node(parent), to_of_node(previous));

	return node ? of_fwnode_handle(node) : NULL;
}

bool lumissil_node_has_name(struct fwnode_handle *fwnode, const char *name)
{
	return of_node_name_eq(to_of_node(fwnode), name);
}

u32 lumissil_node_phandle(struct fwnode_handle *fwnode)
{
	struct device_node *node = to_of_node(fwnode);

	return node ? node->phandle : 0;
}

/* Returns a new reference. */
struct fwnode_handle *lumissil_find_by_phandle(u32 handle)
{
	struct device_node *node = of_find_node_by_phandle(handle);

	return node ? of_fwnode_handle(node) : NULL;
}

/* Only a device tree can list its properties. */
const char *lumissil_property_name(struct fwnode_handle *fwnode, size_t index)
{
	struct device_node *node = to_of_node(fwnode);

	for (struct property *each = node ? node->properties : NULL; each; each = each->next)
		if (!index--)
			return each->name;
	return NULL;
}

/* Drops the reference to @previous, which may be NULL, and returns a new reference. */
struct fwnode_handle *lumissil_next_node_with(struct fwnode_handle *previous, const char *property)
{
	struct device_node *node = of_find_node_with_property(to_of_node(previous), property);

	return node ? of_fwnode_handle(node) : NULL;
}

bool lumissil_has_power_domain(struct device *dev)
{
	return dev->pm_domain;
}

static bool debug;
module_param(debug, bool, 0644);
MODULE_PARM_DESC(debug, "Log each change of a chip's state");

bool lumissil_is_debugging(void)
{
	return READ_ONCE(debug);
}

void lumissil_log_debug(struct device *dev, const char *line)
{
	dev_printk(KERN_DEBUG, dev, "%s\n", line);
}

bool lumissil_may_log(void)
{
	static DEFINE_RATELIMIT_STATE(limit, DEFAULT_RATELIMIT_INTERVAL, DEFAULT_RATELIMIT_BURST);

	return ___ratelimit(&limit, KBUILD_MODNAME);
}

void lumissil_warn_out_of_bounds(void)
{
	WARN_ONCE(1, KBUILD_MODNAME ": a write beyond the end of an array was dropped\n");
}

/* The next three functions leave a structure alone if it is filled in, as it may be in use. */
static DEFINE_MUTEX(completion_lock);

void lumissil_complete_group(struct attribute_group *group, const void *text, const void *binary,
			     typeof(group->is_visible) is_visible)
{
	guard(mutex)(&completion_lock);
	if (group->attrs)
		return;

	group->attrs = (void *)text;
	group->bin_attrs = (void *)binary;
	group->is_visible = is_visible;
}

void lumissil_complete_text(struct device_attribute *attribute, const char *name, umode_t mode,
			    typeof(attribute->show) show, typeof(attribute->store) store)
{
	guard(mutex)(&completion_lock);
	if (attribute->attr.name)
		return;

	attribute->attr.name = name;
	attribute->attr.mode = mode;
	attribute->show = show;
	attribute->store = store;
}

#ifndef BIN_ATTRIBUTE
#define BIN_ATTRIBUTE const struct bin_attribute
#endif

typedef ssize_t (*access_t)(bool is_write, struct kobject *kobj,
			    const struct bin_attribute *attribute, char *bytes, loff_t offset,
			    size_t len);

static ssize_t read_binary(struct file *file, struct kobject *kobj, BIN_ATTRIBUTE *attribute,
			   char *bytes, loff_t offset, size_t len)
{
	return ((access_t)attribute->private)(false, kobj, attribute, bytes, offset, len);
}

static ssize_t write_binary(struct file *file, struct kobject *kobj, BIN_ATTRIBUTE *attribute,
			    char *bytes, loff_t offset, size_t len)
{
	return ((access_t)attribute->private)(true, kobj, attribute, bytes, offset, len);
}

void lumissil_complete_binary(struct bin_attribute *attribute, const char *name, umode_t mode,
			      access_t access)
{
	guard(mutex)(&completion_lock);
	if (attribute->attr.name)
		return;

	attribute->attr.name = name;
	attribute->attr.mode = mode;
	attribute->private = access;
	attribute->read = read_binary;
	attribute->write = write_binary;
}

/* This is a device resource, because Rust has no driver data until probe has ended. */
struct lumissil_pm {
	bool (*change)(void *data, bool is_to_sleep);
	void *data;
};

/* There is nothing to release. The address of this function identifies the resource. */
static void release_pm(struct device *dev, void *pm)
{
}

int lumissil_pm_enable(struct device *dev, bool (*change)(void *, bool), void *data, int delay_ms)
{
	struct lumissil_pm *pm = devres_alloc(release_pm, sizeof(*pm), GFP_KERNEL);

	if (!pm)
		return -ENOMEM;

	*pm = (struct lumissil_pm){ change, data };
	devres_add(dev, pm);
	pm_runtime_set_active(dev);
	pm_runtime_set_autosuspend_delay(dev, delay_ms);
	pm_runtime_use_autosuspend(dev);
	pm_runtime_mark_last_busy(dev);
	return devm_pm_runtime_enable(dev);
}

static int change_pm(struct device *dev, bool is_to_sleep)
{
	struct lumissil_pm *pm = devres_find(dev, release_pm, NULL, NULL);

	return !pm || pm->change(pm->data, is_to_sleep) ? 0 : -EBUSY;
}

static int runtime_suspend(struct device *dev)
{
	return change_pm(dev, true);
}

static int runtime_resume(struct device *dev)
{
	return change_pm(dev, false);
}

/* Set once, before the module's one driver is registered. */
static struct {
	int (*suspend)(struct device *dev);
	int (*resume)(struct device *dev);
	int (*restore)(struct device *dev);
} system_sleep;

static int system_suspend(struct device *dev)
{
	return system_sleep.suspend(dev);
}

static int system_resume(struct device *dev)
{
	return system_sleep.resume(dev);
}

static int system_restore(struct device *dev)
{
	return system_sleep.restore(dev);
}

static const struct dev_pm_ops pm_ops = {
	.suspend = system_suspend,
	.freeze = system_suspend,
	.poweroff = system_suspend,
	.resume = system_resume,
	.thaw = system_resume,
	.restore = system_restore,
	.runtime_suspend = runtime_suspend,
	.runtime_resume = runtime_resume,
};

void lumissil_complete_driver(struct i2c_driver *driver, const struct attribute_group **groups,
			      int (*suspend)(struct device *), int (*resume)(struct device *),
			      int (*restore)(struct device *))
{
	system_sleep.suspend = suspend;
	system_sleep.resume = resume;
	system_sleep.restore = restore;
	driver->driver.pm = &pm_ops;
	driver->driver.dev_groups = groups;
}

int lumissil_pm_resume(struct device *dev)
{
	return pm_runtime_resume(dev);
}

void lumissil_pm_get(struct device *dev)
{
	pm_runtime_get_noresume(dev);
}

void lumissil_pm_put(struct device *dev)
{
	pm_runtime_mark_last_busy(dev);
	pm_runtime_put_autosuspend(dev);
}

/*
 * free_irq() waits until no handler thread of the line runs. That never happens
 * on a shared line that is stuck low, so the line is disabled meanwhile. After
 * its last handler is freed, it need not be enabled: the next request does that.
 */
void lumissil_free_irq(unsigned int irq, void *cookie)
{
	/* Keeps another chip from freeing the last handler after the check. */
	static DEFINE_MUTEX(lock);

	guard(mutex)(&lock);
	disable_irq(irq);
	free_irq(irq, cookie);
	if (irq_has_action(irq) && irqd_irq_disabled(irq_get_irq_data(irq)))
		enable_irq(irq);
}

struct lumissil_queue {
	struct workqueue_struct *workqueue;
	struct work_struct work;
	/* A timer of the wheel may fire an eighth of its delay late, which a pattern would show. */
	struct hrtimer timer;
	void (*run)(void *data);
	void *data;
};

static void run_work(struct work_struct *work)
{
	struct lumissil_queue *queue = container_of(work, struct lumissil_queue, work);
	/* Pairs with lumissil_queue_connect(). */
	void *data = smp_load_acquire(&queue->data);

	if (data)
		queue->run(data);
}

void lumissil_queue_run(void *cookie)
{
	struct lumissil_queue *queue = cookie;

	queue_work(queue->workqueue, &queue->work);
}

static enum hrtimer_restart end_delay(struct hrtimer *timer)
{
	lumissil_queue_run(container_of(timer, struct lumissil_queue, timer));
	return HRTIMER_NORESTART;
}

void *lumissil_queue_alloc(struct device *dev)
{
	struct lumissil_queue *queue = kzalloc_obj(*queue);

	if (!queue)
		return NULL;

	queue->workqueue = alloc_workqueue("leds-%s", WQ_UNBOUND, 0, dev_name(dev));
	if (!queue->workqueue) {
		kfree(queue);
		return NULL;
	}
	INIT_WORK(&queue->work, run_work);
	hrtimer_setup(&queue->timer, end_delay, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	return queue;
}

void lumissil_queue_connect(void *cookie, void (*run)(void *data), void *data)
{
	struct lumissil_queue *queue = cookie;

	queue->run = run;
	/* Work that sees the data must see the function too. */
	smp_store_release(&queue->data, data);
}

void lumissil_queue_run_within(void *cookie, unsigned int milliseconds)
{
	struct lumissil_queue *queue = cookie;
	ktime_t time = ktime_add_ms(ktime_get(), milliseconds);

	/*
	 * Most calls ask for the time that is set already, give or take the
	 * rounding to milliseconds. If the timer fires just after this test,
	 * the work runs early, which is allowed.
	 */
	if (hrtimer_is_queued(&queue->timer) &&
	    ktime_before(hrtimer_get_expires(&queue->timer), ktime_add_ms(time, 1)))
		return;
	hrtimer_start(&queue->timer, time, HRTIMER_MODE_ABS);
}

void lumissil_queue_cancel(void *cookie)
{
	struct lumissil_queue *queue = cookie;

	hrtimer_cancel(&queue->timer);
	cancel_work_sync(&queue->work);
}

void lumissil_queue_free(void *cookie)
{
	struct lumissil_queue *queue = cookie;

	lumissil_queue_cancel(queue);
	destroy_workqueue(queue->workqueue);
	kfree(queue);
}

void lumissil_reach_count(u32 *counter, u32 count)
{
	WRITE_ONCE(*counter, count);
	/* wake_up_var() looks for waiters without a lock. Pairs with set_current_state(). */
	smp_mb();
	wake_up_var(counter);
}

static bool has_reached(u32 *counter, u32 count)
{
	return (s32)(READ_ONCE(*counter) - count) >= 0;
}

void lumissil_wait_for_count(u32 *counter, u32 count)
{
	wait_var_event(counter, has_reached(counter, count));
}

int lumissil_wait_for_count_killable(u32 *counter, u32 count)
{
	return wait_var_event_killable(counter, has_reached(counter, count)) ? -EINTR : 0;
}

__diag_pop();
