// SPDX-License-Identifier: GPL-2.0
/*
 * An I2C adapter for the boot tests. It forwards to the bus that it sits on,
 * with the limits that its node gives:
 *
 *   max-write-len, max-read-len, max-messages   quirks, which the core enforces
 *   functionality                               the I2C_FUNC_* bits on offer
 *   secret-len, secret-errno                    a limit that it keeps to itself
 *
 * It warns of a transfer that a signal could interrupt. The parameter "callers"
 * counts the transfers that come from another work item than the one before, or
 * from a thread that runs no work item.
 *
 * While the parameter "stalled" is set, its transfers wait, and "waiting" says
 * that one does. With gpio-controller in its node, it also has a line that waits
 * in the same way, as one on an I2C expander does.
 */

#include <linux/delay.h>
#include <linux/gpio/driver.h>
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/version.h>
#include <linux/workqueue.h>

static bool stalled;
module_param(stalled, bool, 0644);

static bool waiting;
module_param(waiting, bool, 0444);

static unsigned int callers;
module_param(callers, uint, 0644);

struct limited_i2c {
	struct gpio_chip gpio;
	struct i2c_adapter adapter;
	struct i2c_adapter_quirks quirks;
	struct i2c_adapter *parent;
	struct work_struct *last_caller;
	u32 functionality;
	u32 secret_len;
	u32 secret_errno;
};

static void wait_while_stalled(void)
{
	while (READ_ONCE(stalled)) {
		WRITE_ONCE(waiting, true);
		msleep(20);
	}
	WRITE_ONCE(waiting, false);
}

static int limited_direction_output(struct gpio_chip *gpio, unsigned int line, int value)
{
	wait_while_stalled();
	return 0;
}

static int limited_get_direction(struct gpio_chip *gpio, unsigned int line)
{
	return GPIO_LINE_DIRECTION_OUT;
}

static int limited_xfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	struct limited_i2c *bus = i2c_get_adapdata(adapter);

	WARN(!(current->flags & PF_KTHREAD), "a transfer in the task of %s", current->comm);
	if (!current_work() || current_work() != bus->last_caller)
		callers++;
	bus->last_caller = current_work();
	wait_while_stalled();
	for (int i = 0; i < count; i++)
		if (messages[i].len > bus->secret_len)
			return -bus->secret_errno;

	return i2c_transfer(bus->parent, messages, count);
}

static int limited_smbus_xfer(struct i2c_adapter *adapter, u16 address, unsigned short flags,
			      char direction, u8 command, int size, union i2c_smbus_data *data)
{
	struct limited_i2c *bus = i2c_get_adapdata(adapter);
	bool has_blocks = bus->functionality & I2C_FUNC_SMBUS_I2C_BLOCK;

	if (size != I2C_SMBUS_BYTE_DATA && !(size == I2C_SMBUS_I2C_BLOCK_DATA && has_blocks))
		return -EOPNOTSUPP;

	return i2c_smbus_xfer(bus->parent, address, flags, direction, command, size, data);
}

static u32 limited_functionality(struct i2c_adapter *adapter)
{
	struct limited_i2c *bus = i2c_get_adapdata(adapter);

	return bus->functionality;
}

static const struct i2c_algorithm plain_algorithm = {
	.master_xfer = limited_xfer,
	.functionality = limited_functionality,
};

static const struct i2c_algorithm smbus_algorithm = {
	.smbus_xfer = limited_smbus_xfer,
	.functionality = limited_functionality,
};

static u32 property_or(struct device *dev, const char *name, u32 fallback)
{
	device_property_read_u32(dev, name, &fallback);
	return fallback;
}

static int limited_probe(struct i2c_client *client)
{
	struct device *dev = &client->dev;
	struct limited_i2c *bus;
	int ret;

	bus = devm_kzalloc(dev, sizeof(*bus), GFP_KERNEL);
	if (!bus)
		return -ENOMEM;

	bus->parent = client->adapter;
	bus->functionality = property_or(dev, "functionality", I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL);
	bus->secret_len = property_or(dev, "secret-len", U16_MAX);
	bus->secret_errno = property_or(dev, "secret-errno", EINVAL);
	bus->quirks.max_write_len = property_or(dev, "max-write-len", 0);
	bus->quirks.max_read_len = property_or(dev, "max-read-len", 0);
	bus->quirks.max_num_msgs = property_or(dev, "max-messages", 0);

	if (device_property_present(dev, "gpio-controller")) {
		bus->gpio.parent = dev;
		bus->gpio.owner = THIS_MODULE;
		bus->gpio.base = -1;
		bus->gpio.ngpio = 1;
		bus->gpio.can_sleep = true;
		bus->gpio.direction_output = limited_direction_output;
		bus->gpio.get_direction = limited_get_direction;
		ret = devm_gpiochip_add_data(dev, &bus->gpio, bus);
		if (ret)
			return ret;
	}

	bus->adapter.owner = THIS_MODULE;
	bus->adapter.algo = bus->functionality & I2C_FUNC_I2C ? &plain_algorithm : &smbus_algorithm;
	bus->adapter.quirks = &bus->quirks;
	bus->adapter.dev.parent = dev;
	bus->adapter.dev.of_node = dev->of_node;
	strscpy(bus->adapter.name, "limited", sizeof(bus->adapter.name));
	i2c_set_adapdata(&bus->adapter, bus);

	return devm_i2c_add_adapter(dev, &bus->adapter);
}

static const struct of_device_id limited_of_match[] = {
	{ .compatible = "test,limited-i2c" },
	{}
};

static struct i2c_driver limited_driver = {
	.driver = {
		.name = "limited-i2c",
		.of_match_table = limited_of_match,
	},
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
	.probe_new = limited_probe,
#else
	.probe = limited_probe,
#endif
};
module_i2c_driver(limited_driver);

MODULE_DESCRIPTION("I2C adapter with chosen limits, for the leds-lumissil boot tests");
MODULE_LICENSE("GPL");
