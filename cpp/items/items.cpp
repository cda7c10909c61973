#include "items/items.hpp"

#include <cmath>

#include "base/interrupt.hpp"
#include "graph/id_index.hpp"

namespace disredu {

Shape Shape::points(int dimension, double radius) {
  constexpr int kLargestShift = 1000;
  const int shift = radius == 0 ? kLargestShift : -std::ilogb(radius);
  const double scale = std::ldexp(1.0, std::clamp(shift, -kLargestShift, kLargestShift));
  // The largest square whose rounded root is within the radius.
  const double scaled = radius * scale;
  double limit = scaled * scaled;
  while (std::sqrt(std::nextafter(limit, INFINITY)) <= scaled)
    limit = std::nextafter(limit, INFINITY);
  return {Kind::kPoints, dimension, scale, limit};
}

Shape Shape::points(int width, Radii radii, double largest_radius) {
  Shape shape = points(width, largest_radius);
  shape.radii = radii;
  return shape;
}

void Items::set_elements(Span<const std::int64_t> offsets, Span<const GlobalId> ids) {
  const IdIndex index(ids.size(), ids.empty() ? 0 : *std::max_element(ids.begin(), ids.end()) + 1,
                      [&](std::size_t i) { return ids[i]; });
  element_ids = index.ids();
  elements = {};
  elements.offsets.reserve(offsets.size());
  Buffer<LocalId>& own = elements.items;
  own.reserve(ids.size());
  for (std::size_t v = 0; v + 1 < offsets.size(); ++v) {
    check_interrupt_at(v);
    for (auto i = offsets[v]; i < offsets[v + 1]; ++i) own.push_back(index.position(ids[i]));
    const auto first = own.begin() + elements.offsets.back();
    if (!std::is_sorted(first, own.end())) std::sort(first, own.end());
    own.erase(std::unique(first, own.end()), own.end());
    elements.end_list();
  }
}

Items Items::select(Span<const LocalId> which) const {
  Items selected = {
      shape, Buffer<double>(which.size() * shape.width()), {}, {}, traits.select(which)};
  selected.elements.offsets.reserve(which.size() + 1);
  for (std::size_t i = 0; i < which.size(); ++i) {
    check_interrupt_at(i);
    std::copy_n(place(which[i]), shape.width(), selected.coordinates.data() + (i * shape.width()));
    selected.elements.push(elements[which[i]]);
  }
  Buffer<LocalId>& used = selected.elements.items;
  const IdIndex index(used.size(), static_cast<GlobalId>(element_ids.size()),
                      [&](std::size_t i) { return used[i]; });
  for (LocalId& element : used) element = index.position(element);
  for (const GlobalId element : index.ids()) selected.element_ids.push_back(element_ids[element]);
  return selected;
}

bool Items::conflict(LocalId a, LocalId b) const {
  const Span<const LocalId> others = elements[b];
  return shape.meet(place(a), place(b)) || are_alike(traits, a, traits, b) ||
         std::any_of(elements[a].begin(), elements[a].end(), [&](LocalId element) {
           return std::binary_search(others.begin(), others.end(), element);
         });
}

}  // namespace disredu
