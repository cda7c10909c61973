// Items that conflict for being too alike.
#include "bindings/common.hpp"
#include "items/conflicts.hpp"
#include "items/recheck.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

// See `lent` in graph/vectors.py.
using Lent = std::tuple<int, double, Array<std::int64_t>, py::array, Array<GlobalId>,
                        Array<std::int64_t>, Array<GlobalId>, int>;

Items items_of(const Lent& lent) {
  const auto& [kind, threshold, starts, values, labels, offsets, elements, threads] = lent;
  Items items;
  items.traits = {static_cast<Traits::Kind>(kind),
                  threshold,
                  to_buffer(starts),
                  to_buffer(labels),
                  {},
                  static_cast<const std::byte*>(values.data()),
                  threads};
  items.set_elements(view_of(offsets), view_of(elements));
  return items;
}

std::shared_ptr<Conflicts> make_alike(CommHandle handle, const Lent& lent) {
  return collective(handle, [&](Communicator& comm) {
    return std::make_shared<Conflicts>(comm, items_of(lent), 0);
  });
}

std::optional<ItemPair> recheck_set(CommHandle handle, const Lent& lent, const Csr& rows,
                                    const Array<bool>& chosen, const Array<bool>& cleared) {
  return collective(handle, [&](Communicator& comm) {
    const Items items = items_of(lent);
    if (rows.vertices() != items.size() || chosen.size() != items.size() ||
        cleared.size() != items.size())
      throw std::length_error("one value for each item");
    return recheck(comm, items, rows, to_mask(chosen), to_mask(cleared));
  });
}

// RDKit stores a bit vector as three numbers of four bytes, and then the count of zeros before each
// one and after the last. The lowest bits of such a count say whether it takes 1, 2, 3 or 4 bytes.
py::tuple unpack_fingerprints(const std::vector<std::string_view>& stored) {
  constexpr std::string_view kVersion = "\xe0\xff\xff\xff";
  constexpr std::size_t kHead = 12;
  constexpr std::array<std::uint32_t, 4> kSkipped = {0, 1 << 7, (1 << 7) + (1 << 14),
                                                     (1 << 7) + (1 << 14) + (1 << 21)};
  Buffer<std::uint32_t> bits;
  Buffer<std::int64_t> sizes;
  for (const std::string_view bytes : stored) {
    if (bytes.substr(0, kVersion.size()) != kVersion || bytes.size() <= kHead)
      throw InputError("this RDKit stores its bit vectors in an unknown way; pass them as rows");
    const std::size_t before = bits.size();
    for (std::size_t i = kHead, bit = 0; i < bytes.size();) {
      const int more = __builtin_ctz(~bytes[i] | 8);
      std::uint32_t packed = 0;
      for (int k = 0; k <= more; ++k)
        packed |= std::uint32_t{static_cast<std::uint8_t>(bytes.at(i++))} << (8 * k);
      bit += (packed >> std::min(more + 1, 3)) + kSkipped[more];
      if (i < bytes.size()) bits.push_back(bit++);
    }
    sizes.push_back(static_cast<std::int64_t>(bits.size() - before));
  }
  return py::make_tuple(to_array(std::move(bits)), to_array(std::move(sizes)));
}

}  // namespace
}  // namespace disredu::bindings

void bind_likeness(py::module_& module) {
  using namespace disredu;
  module.def("make", bindings::make_alike);
  module.def("lend_copy", [](const Conflicts& conflicts, const py::array& values) {
    conflicts.items().traits.borrowed = static_cast<const std::byte*>(values.data());
  });
  module.def("recheck", bindings::recheck_set);
  module.def("unpack_fingerprints", bindings::unpack_fingerprints);
}
