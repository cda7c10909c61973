#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {}  // namespace disredu::tuning
