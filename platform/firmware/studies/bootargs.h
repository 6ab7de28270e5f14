#pragma once

// What follows `key`, such as "payload=", in the boot arguments of the device tree; "" if it is not there.
const char* boot_argument(const char* key);
