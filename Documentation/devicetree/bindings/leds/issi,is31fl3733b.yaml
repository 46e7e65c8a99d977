# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/leds/issi,is31fl3733b.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Lumissil (ISSI) IS31FL3733B and related LED drivers

maintainers:
  - The leds-lumissil project <leds-lumissil@example.org>

description: |
  Constant-current LED drivers on I2C. Most scan a matrix, in which each dot
  lies where an SW line crosses a CS line:

    IS31FL3733, IS31FL3733B  12 SW by 16 CS
    IS31FL3736               12 SW by  8 CS
    IS31FL3738, IS32FL3738    6 SW by  8 CS
    IS31FL3741, IS31FL3741A   9 SW by 39 CS
    IS31FL3743A              11 SW by 18 CS
    IS31FL3746A               4 SW by 18 CS

  The IS31FL3731 has 9 rows by 16 columns, charlieplexed, and the IS32FL3238 has
  18 outputs. All count from 1, as in the datasheets. If the node has no
  children other than a dimmer, each dot is an LED of its own.

properties:
  compatible:
    enum:
      - issi,is31fl3731
      - issi,is31fl3733
      - issi,is31fl3733b
      - issi,is31fl3736
      - issi,is31fl3738
      - issi,is31fl3741
      - issi,is31fl3741a
      - issi,is31fl3743a
      - issi,is31fl3746a
      - issi,is32fl3238
      - issi,is32fl3738

  reg:
    description:
      With 2 to 12 IS31FL3746As on a bus, their datasheet rules out 0x60, 0x62,
      0x68 and 0x6a. With more than 12, it rules out 0x60.
    maxItems: 1

  '#address-cells':
    enum: [1, 2]

  '#size-cells':
    const: 0

  vcc-supply: true

  power-domains:
    maxItems: 1

  enable-gpios:
    description: The SDB pin, active while the chip runs. Chips may share it.
    maxItems: 1

  reset-gpios:
    description: The IICRST pin, which resets only the I2C interface.
    maxItems: 1

  interrupts:
    description: The open-drain INTB pin. Chips may share it.
    maxItems: 1

  issi,name-prefix:
    description:
      A prefix that tells identical boards apart. It becomes the device part of
      the name of each LED that has no label, as in left:white:pixel-0-0. A
      whole name has at most 63 bytes.
    $ref: /schemas/types.yaml#/definitions/string
    pattern: '^[!-.0-9;-~]+$'

  issi,iset-ohms:
    description:
      The resistor on ISET or R_EXT. It is required for a supply budget, and if
      any LED has led-max-microamp. The IS31FL3731 cannot lower its current, so
      there the resistor alone must keep the current within that limit.
    minimum: 1000
    maximum: 1000000

  issi,supply-max-microamp:
    description:
      The mean current that all LEDs of this chip may draw together, by the
      datasheet's typical figures. A picture that would draw more is dimmed
      evenly. The lowest value is 1/256 of what all LEDs draw when only the
      resistor limits them. On the IS32FL3238 it is also at least 400 for each
      output in use.
    minimum: 1

  issi,white-balance:
    description:
      The gains of the red, the green and the blue dots, in 255ths. Dots of
      other colours are not scaled.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 3
    maxItems: 3
    items:
      maximum: 255
      default: 255

  issi,gamma:
    description: Levels follow the datasheets' gamma curve from the start.
    type: boolean

  issi,dimmer:
    description:
      The dimmer node of another controller, which then dims this chip too.
    $ref: /schemas/types.yaml#/definitions/phandle

  dimmer:
    description:
      An LED with 255 levels that scales the light of the whole chip. It starts
      at default-brightness or at 255, unless default-state is "off".
    type: object
    $ref: common.yaml#
    unevaluatedProperties: false

    properties:
      color:
        not:
          enum: [8, 9]

      default-brightness:
        maximum: 255

      led-max-microamp: false
      max-brightness: false
      retain-state-shutdown: false

  issi,reset-check-ms:
    description:
      How often a lit chip is checked for a reset. A dip in the supply resets a
      chip, and causes no error on the bus. 0 turns the check off.
    anyOf:
      - const: 0
      - minimum: 100
        maximum: 60000
    default: 2000

  issi,sw-pull-ohms:
    description:
      The de-ghost resistor on each SW line, or 0 for none. On the 3741s, the
      defaults of this property and of issi,cs-pull-ohms differ from the chip's
      own default, which is 8000.

  issi,cs-pull-ohms:
    description: The de-ghost resistor on each CS line, or 0 for none.

  issi,sw-pull-always:
    description: Keep the SW resistors connected, not only while a line is off.
    type: boolean

  issi,cs-pull-always:
    description: Keep the CS resistors connected, not only while a line is off.
    type: boolean

  issi,sync-mode:
    description:
      Whether the chip drives a clock on the SYNC pin, or takes its clock from
      that pin. If absent, the pin is unused. An input uses its own oscillator
      unless all outputs run.
    $ref: /schemas/types.yaml#/definitions/string
    enum: [output, input]

  issi,pwm-frequency-hz:
    description: On the IS31FL3733B, auto-breath times scale with this.

  issi,scan-lines:
    description:
      How many SW lines are scanned, from SW1 on. With 1, the CS pins are plain
      current sinks.
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 1
    maximum: 11

  issi,high-logic-threshold:
    description: Inputs switch at 2.4 V and 0.6 V, not at 1.4 V and 0.4 V.
    type: boolean

  issi,pwm-bits:
    description: The resolution of the PWM.
    enum: [8, 9, 10, 12, 16]

  issi,oscillator-hz:
    description: The PWM frequency is this, divided by the number of PWM steps.
    enum: [31000, 62000, 125000, 250000, 500000, 1000000, 8000000, 16000000]
    default: 16000000

  issi,phase-delay:
    description: Stagger the outputs, to lower the ripple on the supply.
    type: boolean

  issi,clock-phase-groups:
    description:
      Groups of three outputs in which half of the current switches on the
      opposite edge.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 6
    items:
      minimum: 1
      maximum: 6

  issi,dc-groups:
    description:
      Groups of six outputs that are dimmed by their current, with no PWM.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 3
    items:
      minimum: 1
      maximum: 3

  issi,spread-spectrum-percent:
    description:
      How far the clock's frequency spreads in each direction. If absent, spread
      spectrum is off.
    enum: [5, 15, 24, 34]

  issi,spread-spectrum-cycle-us:
    description: The time of one sweep of the clock.
    enum: [660, 820, 1200, 1980]
    default: 1980

  issi,thermal-rolloff-celsius:
    description: The die temperature above which the current is lowered.
    enum: [90, 100, 120, 140]
    default: 140

  issi,thermal-rolloff-percent:
    description: What remains of the current above that temperature.
    enum: [30, 55, 75, 100]
    default: 100

patternProperties:
  '^led@[0-9a-f]+(,[0-9a-f]+)?$':
    type: object
    $ref: common.yaml#
    unevaluatedProperties: false

    properties:
      reg:
        description: The SW and the CS line, the row and the column, or the output.
        maxItems: 1

      issi,default-pattern:
        description:
          An endless pattern that plays from probe, until something else sets
          the LED. It has pairs of a level and the milliseconds until the next
          pair's level. The LED rises, may hold, falls and may rest, between two
          levels. The list may begin with any of those.
        $ref: /schemas/types.yaml#/definitions/uint32-array
        minItems: 4
        maxItems: 10
        items:
          maximum: 86400000

      retain-state-suspended:
        description:
          Keep the LED's level or hardware pattern while the system sleeps. If
          it is lit then, its chip keeps its supply, SDB and clock.
        type: boolean

    required:
      - reg

  '^multi-led-[0-9]+$':
    type: object
    $ref: leds-class-multicolor.yaml#
    unevaluatedProperties: false

    properties:
      '#address-cells':
        enum: [1, 2]

      '#size-cells':
        const: 0

      issi,default-pattern:
        description: As for a single LED.
        $ref: /schemas/types.yaml#/definitions/uint32-array
        minItems: 4
        maxItems: 10
        items:
          maximum: 86400000

      retain-state-suspended:
        description: As for a single LED.
        type: boolean

    patternProperties:
      '^led@[0-9a-f]+(,[0-9a-f]+)?$':
        type: object
        $ref: common.yaml#
        unevaluatedProperties: false

        properties:
          reg:
            maxItems: 1

          max-brightness:
            description: The highest level of this colour.

        required:
          - reg
          - color

    required:
      - '#address-cells'
      - '#size-cells'

required:
  - compatible
  - reg

dependencies:
  issi,supply-max-microamp: [ 'issi,iset-ohms' ]

allOf:
  - if:
      properties:
        compatible:
          contains:
            const: issi,is31fl3733b
    then:
      properties:
        reg:
          items:
            - minimum: 0x50
              maximum: 0x5f
        '#address-cells':
          const: 2
        issi,sw-pull-ohms:
          enum: [0, 500, 3000, 4000, 8000, 16000, 32000]
          default: 32000
        issi,cs-pull-ohms:
          enum: [0, 500, 3000, 8000, 16000, 32000, 68000]
          default: 32000
        issi,pwm-frequency-hz:
          enum: [1050, 2100, 4200, 8400, 26700]
          default: 8400
      patternProperties:
        '^(led@|multi-led-)':
          properties:
            reg:
              items:
                - items:
                    - minimum: 1
                      maximum: 12
                    - minimum: 1
                      maximum: 16
            max-brightness:
              minimum: 1
              maximum: 255
          patternProperties:
            '^led@':
              properties:
                reg:
                  items:
                    - items:
                        - minimum: 1
                          maximum: 12
                        - minimum: 1
                          maximum: 16

  - if:
      properties:
        compatible:
          contains:
            enum:
              - issi,is31fl3738
              - issi,is32fl3738
    then:
      properties:
        reg:
          items:
            - enum: [0x50, 0x55, 0x5a, 0x5f]
        '#address-cells':
          const: 2
        issi,pwm-bits:
          enum: [8, 9]
          default: 9
        issi,sw-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000, 16000, 32000]
          default: 32000
        issi,cs-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000, 16000, 32000]
          default: 32000
      patternProperties:
        '^(led@|multi-led-)':
          properties:
            reg:
              items:
                - items:
                    - minimum: 1
                      maximum: 6
                    - minimum: 1
                      maximum: 8
            max-brightness:
              minimum: 1
              maximum: 511
          patternProperties:
            '^led@':
              properties:
                reg:
                  items:
                    - items:
                        - minimum: 1
                          maximum: 6
                        - minimum: 1
                          maximum: 8

  - if:
      properties:
        compatible:
          contains:
            const: issi,is31fl3743a
    then:
      properties:
        reg:
          items:
            - minimum: 0x20
              maximum: 0x2f
        '#address-cells':
          const: 2
        issi,scan-lines:
          default: 11
        issi,sw-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000]
          default: 2000
        issi,cs-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000]
          default: 2000
      patternProperties:
        '^(led@|multi-led-)':
          properties:
            reg:
              items:
                - items:
                    - minimum: 1
                      maximum: 11
                    - minimum: 1
                      maximum: 18
            max-brightness:
              minimum: 1
              maximum: 255
          patternProperties:
            '^led@':
              properties:
                reg:
                  items:
                    - items:
                        - minimum: 1
                          maximum: 11
                        - minimum: 1
                          maximum: 18

  - if:
      properties:
        compatible:
          contains:
            const: issi,is32fl3238
    then:
      properties:
        reg:
          items:
            - minimum: 0x34
              maximum: 0x37
        '#address-cells':
          const: 1
        issi,pwm-bits:
          enum: [8, 10, 12, 16]
          default: 8
      patternProperties:
        '^(led@|multi-led-)':
          properties:
            reg:
              items:
                - items:
                    - minimum: 1
                      maximum: 18
            max-brightness:
              minimum: 1
              maximum: 65535
          patternProperties:
            '^led@':
              properties:
                reg:
                  items:
                    - items:
                        - minimum: 1
                          maximum: 18

  - if:
      properties:
        compatible:
          contains:
            const: issi,is31fl3731
    then:
      properties:
        reg:
          items:
            - minimum: 0x74
              maximum: 0x77
        '#address-cells':
          const: 2
      patternProperties:
        '^(led@|multi-led-)':
          properties:
            reg:
              items:
                - items:
                    - minimum: 1
                      maximum: 9
                    - minimum: 1
                      maximum: 16
            max-brightness:
              minimum: 1
              maximum: 255
          patternProperties:
            '^led@':
              properties:
                reg:
                  items:
                    - items:
                        - minimum: 1
                          maximum: 9
                        - minimum: 1
                          maximum: 16

  - if:
      properties:
        compatible:
          contains:
            const: issi,is31fl3733
    then:
      properties:
        reg:
          items:
            - minimum: 0x50
              maximum: 0x5f
        '#address-cells':
          const: 2
        issi,sw-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000, 16000, 32000]
          default: 32000
        issi,cs-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000, 16000, 32000]
          default: 32000
      patternProperties:
        '^(led@|multi-led-)':
          properties:
            reg:
              items:
                - items:
                    - minimum: 1
                      maximum: 12
                    - minimum: 1
                      maximum: 16
            max-brightness:
              minimum: 1
              maximum: 255
          patternProperties:
            '^led@':
              properties:
                reg:
                  items:
                    - items:
                        - minimum: 1
                          maximum: 12
                        - minimum: 1
                          maximum: 16

  - if:
      properties:
        compatible:
          contains:
            const: issi,is31fl3736
    then:
      properties:
        reg:
          items:
            - minimum: 0x50
              maximum: 0x5f
        '#address-cells':
          const: 2
        issi,sw-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000, 16000, 32000]
          default: 32000
        issi,cs-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000, 16000, 32000]
          default: 32000
      patternProperties:
        '^(led@|multi-led-)':
          properties:
            reg:
              items:
                - items:
                    - minimum: 1
                      maximum: 12
                    - minimum: 1
                      maximum: 8
            max-brightness:
              minimum: 1
              maximum: 255
          patternProperties:
            '^led@':
              properties:
                reg:
                  items:
                    - items:
                        - minimum: 1
                          maximum: 12
                        - minimum: 1
                          maximum: 8

  - if:
      properties:
        compatible:
          contains:
            enum:
              - issi,is31fl3741
              - issi,is31fl3741a
    then:
      properties:
        reg:
          items:
            - minimum: 0x30
              maximum: 0x33
        '#address-cells':
          const: 2
        issi,sw-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000, 16000, 32000]
          default: 2000
        issi,cs-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000, 16000, 32000]
          default: 2000
        issi,scan-lines:
          maximum: 9
          default: 9
      patternProperties:
        '^(led@|multi-led-)':
          properties:
            reg:
              items:
                - items:
                    - minimum: 1
                      maximum: 9
                    - minimum: 1
                      maximum: 39
            max-brightness:
              minimum: 1
              maximum: 255
          patternProperties:
            '^led@':
              properties:
                reg:
                  items:
                    - items:
                        - minimum: 1
                          maximum: 9
                        - minimum: 1
                          maximum: 39

  - if:
      properties:
        compatible:
          contains:
            const: issi,is31fl3741a
    then:
      properties:
        issi,pwm-frequency-hz:
          enum: [900, 1800, 3600, 29000]
          default: 29000

  - if:
      properties:
        compatible:
          contains:
            const: issi,is31fl3746a
    then:
      properties:
        reg:
          items:
            - minimum: 0x60
              maximum: 0x6f
        '#address-cells':
          const: 2
        issi,sw-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000]
          default: 2000
        issi,cs-pull-ohms:
          enum: [0, 500, 1000, 2000, 4000, 8000]
          default: 2000
        issi,scan-lines:
          maximum: 4
          default: 4
        issi,pwm-frequency-hz:
          enum: [453, 906, 1810, 3630, 7250, 14500, 29000]
          default: 29000
      patternProperties:
        '^(led@|multi-led-)':
          properties:
            reg:
              items:
                - items:
                    - minimum: 1
                      maximum: 4
                    - minimum: 1
                      maximum: 18
            max-brightness:
              minimum: 1
              maximum: 255
          patternProperties:
            '^led@':
              properties:
                reg:
                  items:
                    - items:
                        - minimum: 1
                          maximum: 4
                        - minimum: 1
                          maximum: 18

  # Each of these names the chips that have its properties.
  - if:
      properties:
        compatible:
          not:
            contains:
              enum:
                - issi,is31fl3733
                - issi,is31fl3733b
                - issi,is31fl3736
    then:
      properties:
        reset-gpios: false

  - if:
      properties:
        compatible:
          not:
            contains:
              enum:
                - issi,is31fl3733
                - issi,is31fl3733b
                - issi,is31fl3736
                - issi,is31fl3738
                - issi,is32fl3738
    then:
      properties:
        interrupts: false
        interrupts-extended: false

  - if:
      properties:
        compatible:
          not:
            contains:
              enum:
                - issi,is31fl3733
                - issi,is31fl3733b
                - issi,is31fl3736
                - issi,is31fl3738
                - issi,is31fl3743a
                - issi,is32fl3738
    then:
      properties:
        issi,sync-mode: false

  - if:
      properties:
        compatible:
          not:
            contains:
              enum:
                - issi,is31fl3733
                - issi,is31fl3733b
                - issi,is31fl3736
                - issi,is31fl3738
                - issi,is31fl3741
                - issi,is31fl3741a
                - issi,is31fl3743a
                - issi,is31fl3746a
                - issi,is32fl3738
    then:
      properties:
        issi,sw-pull-ohms: false
        issi,cs-pull-ohms: false

  - if:
      properties:
        compatible:
          not:
            contains:
              enum:
                - issi,is31fl3743a
                - issi,is31fl3746a
    then:
      properties:
        issi,sw-pull-always: false
        issi,cs-pull-always: false

  - if:
      properties:
        compatible:
          not:
            contains:
              enum:
                - issi,is31fl3733b
                - issi,is31fl3741a
                - issi,is31fl3746a
    then:
      properties:
        issi,pwm-frequency-hz: false

  - if:
      properties:
        compatible:
          not:
            contains:
              enum:
                - issi,is31fl3741
                - issi,is31fl3741a
                - issi,is31fl3743a
                - issi,is31fl3746a
    then:
      properties:
        issi,scan-lines: false

  - if:
      properties:
        compatible:
          not:
            contains:
              enum:
                - issi,is31fl3741
                - issi,is31fl3741a
                - issi,is31fl3743a
    then:
      properties:
        issi,high-logic-threshold: false

  - if:
      properties:
        compatible:
          not:
            contains:
              enum:
                - issi,is31fl3738
                - issi,is32fl3238
                - issi,is32fl3738
    then:
      properties:
        issi,pwm-bits: false

  - if:
      properties:
        compatible:
          not:
            contains:
              const: issi,is32fl3238
    then:
      properties:
        issi,oscillator-hz: false
        issi,clock-phase-groups: false
        issi,dc-groups: false

  - if:
      properties:
        compatible:
          not:
            contains:
              enum:
                - issi,is31fl3743a
                - issi,is31fl3746a
                - issi,is32fl3238
    then:
      properties:
        issi,phase-delay: false
        issi,spread-spectrum-percent: false
        issi,spread-spectrum-cycle-us: false
        issi,thermal-rolloff-celsius: false
        issi,thermal-rolloff-percent: false

  - if:
      required:
        - issi,sw-pull-always
    then:
      properties:
        issi,sw-pull-ohms:
          minimum: 1000
    else:
      if:
        properties:
          compatible:
            contains:
              enum:
                - issi,is31fl3743a
                - issi,is31fl3746a
      then:
        properties:
          issi,sw-pull-ohms:
            maximum: 2000

  - if:
      required:
        - issi,cs-pull-always
    then:
      properties:
        issi,cs-pull-ohms:
          minimum: 1000
    else:
      if:
        properties:
          compatible:
            contains:
              enum:
                - issi,is31fl3743a
                - issi,is31fl3746a
      then:
        properties:
          issi,cs-pull-ohms:
            maximum: 2000

  - if:
      properties:
        issi,pwm-bits:
          const: 10
      required:
        - issi,pwm-bits
    then:
      properties:
        issi,oscillator-hz:
          minimum: 125000

  - if:
      properties:
        issi,pwm-bits:
          const: 12
      required:
        - issi,pwm-bits
    then:
      properties:
        issi,oscillator-hz:
          minimum: 500000

  - if:
      properties:
        issi,pwm-bits:
          const: 16
      required:
        - issi,pwm-bits
    then:
      properties:
        issi,oscillator-hz:
          minimum: 8000000

additionalProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/interrupt-controller/irq.h>
    #include <dt-bindings/leds/common.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        led-controller@50 {
            compatible = "issi,is31fl3733b";
            reg = <0x50>;
            enable-gpios = <&gpio 4 GPIO_ACTIVE_HIGH>;
            interrupts = <6 IRQ_TYPE_LEVEL_LOW>;
            issi,iset-ohms = <20000>;
            issi,supply-max-microamp = <400000>;
            issi,white-balance = <255 160 128>;
            #address-cells = <2>;
            #size-cells = <0>;

            backlight: dimmer {
                color = <LED_COLOR_ID_WHITE>;
                function = LED_FUNCTION_KBD_BACKLIGHT;
            };

            led@c,10 {
                reg = <12 16>;
                color = <LED_COLOR_ID_GREEN>;
                function = LED_FUNCTION_STATUS;
                led-max-microamp = <20000>;
                issi,default-pattern = <0 1680 64 1680>;
            };

            multi-led-0 {
                color = <LED_COLOR_ID_RGB>;
                function = LED_FUNCTION_INDICATOR;
                #address-cells = <2>;
                #size-cells = <0>;

                led@1,1 {
                    reg = <1 1>;
                    color = <LED_COLOR_ID_RED>;
                };

                led@2,1 {
                    reg = <2 1>;
                    color = <LED_COLOR_ID_GREEN>;
                };

                led@3,1 {
                    reg = <3 1>;
                    color = <LED_COLOR_ID_BLUE>;
                };
            };
        };

        led-controller@34 {
            compatible = "issi,is32fl3238";
            reg = <0x34>;
            issi,pwm-bits = <12>;
            issi,dc-groups = <2 3>;
            issi,dimmer = <&backlight>;
        };
    };
