// SPDX-License-Identifier: GPL-2.0
/*
 * What a chip's node can name in power-domains and in assigned-clocks, for the
 * boot tests. The domain switches the line in enable-gpios, and the clock takes
 * any rate. Neither is ever removed.
 */

#include <linux/clk-provider.h>
#include <linux/gpio/consumer.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/pm_domain.h>

static struct gpio_desc *line;
static unsigned long current_rate;

static int power_on(struct generic_pm_domain *domain)
{
	return gpiod_direction_output(line, 1);
}

static int power_off(struct generic_pm_domain *domain)
{
	return gpiod_direction_output(line, 0);
}

static struct generic_pm_domain domain = {
	.name = "test-domain",
	.power_on = power_on,
	.power_off = power_off,
};

static unsigned long get_rate(struct clk_hw *clock, unsigned long parent_rate)
{
	return current_rate;
}

static int allow_rate(struct clk_hw *clock, struct clk_rate_request *request)
{
	return 0;
}

static int set_rate(struct clk_hw *clock, unsigned long rate, unsigned long parent_rate)
{
	current_rate = rate;
	return 0;
}

static const struct clk_ops clock_ops = {
	.recalc_rate = get_rate,
	.determine_rate = allow_rate,
	.set_rate = set_rate,
};

static struct clk_hw clock = { .init = CLK_HW_INIT_NO_PARENT("test-clock", &clock_ops, 0) };

static int providers_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;

	line = devm_gpiod_get(dev, "enable", GPIOD_OUT_LOW);
	return PTR_ERR_OR_ZERO(line) ?:
	       devm_clk_hw_register(dev, &clock) ?:
	       devm_of_clk_add_hw_provider(dev, of_clk_hw_simple_get, &clock) ?:
	       pm_genpd_init(&domain, NULL, true) ?:
	       of_genpd_add_provider_simple(dev->of_node, &domain);
}

static const struct of_device_id providers_of_match[] = {
	{ .compatible = "test,providers" },
	{}
};

static struct platform_driver providers_driver = {
	.driver = {
		.name = "providers",
		.of_match_table = providers_of_match,
		.suppress_bind_attrs = true,
	},
	.probe = providers_probe,
};

static int __init providers_init(void)
{
	return platform_driver_register(&providers_driver);
}
module_init(providers_init);

MODULE_DESCRIPTION("A power domain and a clock for the leds-lumissil boot tests");
MODULE_LICENSE("GPL");
