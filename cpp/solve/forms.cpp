#include "solve/forms.hpp"

#include <cmath>

#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::earlier_forms;

}  // namespace

void EarlierForms::keep_plain(const Pipeline& pipeline, Weight offset) {
  const std::int64_t load = comm_.sum(load_of(pipeline.rows()));
  if (load > kLargestEarlierForm) return;
  plain_rows_ = pipeline.rows();
  plain_ = {nullptr, pipeline.stages().count(), offset, plain_rows_->distribution.total(), load};
}

std::vector<Form> EarlierForms::with_kernel(Pipeline& pipeline, const KernelSize& size) {
  const std::int64_t load = size.vertices + (2 * size.edges);
  std::vector<Form> forms = {
      {&pipeline.graph(), pipeline.stages().count(), size.offset, size.vertices, load}};
  const auto differ = [](std::int64_t a, std::int64_t b) {
    return static_cast<double>(std::abs(a - b)) > kSimilarSize * static_cast<double>(a);
  };
  const auto is_worthwhile = [&](const Form& form) {
    return form.load <= std::min(kLargestEarlierForm, kLargestFormRatio * load) &&
           (differ(form.vertices, forms.back().vertices) || differ(form.load, forms.back().load));
  };
  if (plain_rows_ && is_worthwhile(plain_)) {
    plain_.graph = &plain_graph_.emplace(comm_, *plain_rows_, LocalGraph::Consume{});
    forms.push_back(plain_);
  }
  const Form input = {&input_, 0, 0, input_.rows().distribution.total(),
                      comm_.sum(load_of(input_.rows()))};
  if (is_worthwhile(input)) forms.push_back(input);
  return forms;
}

}  // namespace disredu
