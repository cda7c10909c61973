#pragma once

#include "base/types.hpp"
#include "comm/communicator.hpp"
#include "io/keys.hpp"

namespace disredu {

// Dense ids for vertices that a file calls by other numbers or by names.
struct Numbering {
  GlobalId vertices = 0;
  // One for each key that was passed.
  Buffer<GlobalId> ids;
  // The keys of consecutive ids; the ranks hold all of them, in order and in similar shares.
  Keys labels;
};

// Collective. Ids follow the order of the numbers.
Numbering number_integers(Communicator& comm, Buffer<std::int64_t> keys);

// Collective. Ids follow the order of the keys if all are numbers, and otherwise their first
// appearance in `keys` and then in `more`, so they never depend on the number of ranks. The ids of
// `more` come after those of `keys`.
Numbering number_keys(Communicator& comm, Keys keys, Keys more);

// Collective. The first position of each wanted key in the sequence `labels` that the ranks hold in
// order, or -1.
Buffer<GlobalId> find_keys(Communicator& comm, Keys labels, Keys wanted);

}  // namespace disredu
