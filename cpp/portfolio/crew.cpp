#include "portfolio/crew.hpp"

#include "portfolio/tuning.hpp"

namespace disredu {
namespace {

void put(Message& message, const std::vector<Subproblem>& subproblems) {
  message.put(subproblems.size());
  for (const Subproblem& each : subproblems) {
    message.put_list(each.chosen);
    message.put_list(each.open);
    message.put(each.weight);
    message.put(each.bound);
    message.put(each.fraction);
    message.put(each.may_be_symmetric);
  }
}

std::vector<Subproblem> get_subproblems(Message& message) {
  std::vector<Subproblem> subproblems(message.get<std::size_t>());
  for (Subproblem& each : subproblems) {
    using Ids = std::vector<LocalId>;
    each = {message.get_list<Ids>(), message.get_list<Ids>(), message.get<Weight>(),
            message.get<Weight>(),   message.get<double>(),   message.get<bool>()};
  }
  return subproblems;
}

}  // namespace

CrewMember::CrewMember(const LocalGraph& graph, std::unique_ptr<WholeGraph> part, Mask start,
                       Weight bound, int place, int crew, bool is_briefed, std::uint64_t seed,
                       const SearchContext& context)
    : part_(std::move(part)),
      piece_(part_ ? part_->graph() : graph, start, bound, mix(seed, place), context.monitor),
      methods_(piece_, context),
      is_briefed_(is_briefed),
      agreed_(std::move(start)) {
  piece_.place = place;
  piece_.crew = crew;
}

void CrewMember::report(Message& message) {
  own_changes_.clear();
  if (piece_.best.version() != agreed_version_)
    own_changes_ = differences(piece_.best.chosen(), agreed_);
  message.put(is_briefed_);
  message.put(piece_.best.weight());
  message.put(piece_.bound);
  message.put_list(own_changes_);
  for (std::size_t method = 0; method < kMethodCount; ++method) {
    Tree* tree = methods_.tree(method);
    message.put(tree != nullptr);
    if (tree == nullptr) continue;
    message.put(tree->share());
    put(message,
        tree->give(tuning::turns::kSpareSubproblems + (tree->is_narrow() ? piece_.crew : 0)));
    message.put(tree->fraction_left());
  }
}

// The heaviest goes first, so that the result is no lighter than any member's set. It is made
// aside, so that the piece's own set is the best at any moment.
void CrewMember::recombine(const std::vector<Message*>& reports,
                           const std::vector<Message*>& orders) {
  std::vector<std::pair<Weight, Buffer<LocalId>>> sets;
  std::vector<bool> is_briefed;
  if (!mixed_) mixed_.emplace(piece_.graph, agreed_);
  for (Message* report : reports) {
    is_briefed.push_back(report->get<bool>());
    const auto weight = report->get<Weight>();
    piece_.bound = std::min(piece_.bound, report->get<Weight>());
    auto entered = report->get_list<Buffer<LocalId>>();
    entered.erase(
        std::remove_if(entered.begin(), entered.end(), [&](LocalId v) { return agreed_[v]; }),
        entered.end());
    sets.emplace_back(weight, std::move(entered));
  }
  std::stable_sort(sets.begin(), sets.end(),
                   [](const auto& a, const auto& b) { return a.first > b.first; });
  const std::int64_t version = mixed_->version();
  for (const auto& [weight, entered] : sets) mixed_->absorb(span_of(entered));
  const Buffer<LocalId> changed =
      mixed_->version() == version ? Buffer<LocalId>() : differences(mixed_->chosen(), agreed_);
  for (std::size_t place = 0; place < orders.size(); ++place) {
    orders[place]->put(piece_.bound);
    orders[place]->put_list(is_briefed[place] ? changed : members_of(mixed_->chosen()));
  }
}

// The largest subproblem goes to the member that has least, and so on.
void CrewMember::balance_tree(const std::vector<Message*>& reports,
                              const std::vector<Message*>& orders) {
  bool has_begun = false;
  Tree::Share total;
  std::vector<Subproblem> spare;
  std::vector<double> fractions(reports.size(), 0);
  for (std::size_t place = 0; place < reports.size(); ++place) {
    if (!reports[place]->get<bool>()) continue;
    has_begun = true;
    total += reports[place]->get<Tree::Share>();
    for (Subproblem& each : get_subproblems(*reports[place])) spare.push_back(std::move(each));
    fractions[place] = reports[place]->get<double>();
  }
  std::stable_sort(spare.begin(), spare.end(), [](const Subproblem& a, const Subproblem& b) {
    return a.fraction > b.fraction;
  });
  std::vector<std::vector<Subproblem>> dealt(reports.size());
  for (Subproblem& each : spare) {
    const auto least = std::min_element(fractions.begin(), fractions.end());
    *least += each.fraction + std::numeric_limits<double>::min();
    dealt[least - fractions.begin()].push_back(std::move(each));
  }
  for (std::size_t place = 0; place < orders.size(); ++place) {
    orders[place]->put(has_begun);
    if (!has_begun) continue;
    orders[place]->put(total);
    put(*orders[place], dealt[place]);
  }
}

void CrewMember::lead(const std::vector<Message*>& reports, const std::vector<Message*>& orders) {
  recombine(reports, orders);
  for (std::size_t method = 0; method < kMethodCount; ++method) balance_tree(reports, orders);
}

void CrewMember::obey(Message& orders) {
  is_briefed_ = true;
  piece_.bound = orders.get<Weight>();
  const auto changed = orders.get_list<Buffer<LocalId>>();
  piece_.best.flip(span_of(own_changes_));
  piece_.best.flip(span_of(changed));
  for (const LocalId v : changed) agreed_[v] ^= 1;
  agreed_version_ = piece_.best.version();
  for (std::size_t method = 0; method < kMethodCount; ++method) {
    if (!orders.get<bool>()) continue;
    Tree& tree = methods_.join_tree(method, orders.get<Tree::Share>());
    for (Subproblem& each : get_subproblems(orders)) tree.take(std::move(each));
  }
}

}  // namespace disredu
