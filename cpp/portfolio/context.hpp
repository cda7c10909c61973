#pragma once

#include "portfolio/settings.hpp"

namespace disredu {

// What all parts of the search on one form of the problem share. It must outlive them.
struct SearchContext {
  // That of the run, which also counts all work.
  Communicator& comm;
  const SearchSettings& settings;
  Monitor& monitor;
  SearchCounts& counts;
  std::uint64_t seed = 0;
  // May be null. It knows the form by the number of stages that lead to it.
  Observer* observer = nullptr;
  std::size_t stages = 0;
  // The most load of a region that moves to a rank. With 0, the graph stays where it is.
  std::int64_t region_limit = 0;
};

}  // namespace disredu
