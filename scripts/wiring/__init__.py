# SPDX-License-Identifier: GPL-2.0
"""Turns a board's LED wiring into a device tree overlay."""
