#include <ida/ida.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>
#include <stdexcept>

#include "solver/system/transient/sundials/stepper.h"
#include "solver/system/transient/sundials/vectors.h"

namespace primitiva::internal::typed {
namespace {

/// A factorisation costs only a few solves, so it is redone as soon as the step changes by this
/// share.
constexpr double stale_share = 0.05;
/// Each failure cuts a step to a quarter, and the first may be too long by any factor.
constexpr int max_failures = 60;

Dae& dae_of(void* data) { return *static_cast<Dae*>(data); }

/// The equations that this thread is stepping. SUNDIALS hands a norm no data of ours.
thread_local const Dae* stepped = nullptr;

void check(int flag) {
  if (flag < 0) throw std::runtime_error("SUNDIALS could not be set up");
}

template <class Handle, auto Free>
struct Freeing {
  void operator()(Handle handle) const { Free(handle); }
};
template <class Handle, auto Free>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Freeing<Handle, Free>>;

void free_context(SUNContext context) { SUNContext_Free(&context); }
void free_memory(void* memory) { IDAFree(&memory); }

template <class Handle>
Handle made(Handle handle) {
  if (handle == nullptr) throw std::bad_alloc();
  return handle;
}

SUNContext new_context() {
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  check(SUNContext_Create(SUN_COMM_NULL, &context));
  SUNContext_ClearErrHandlers(context);
#else
  check(SUNContext_Create(nullptr, &context));
#endif
  return context;
}

class Ida final : public Stepper {
public:
  Ida(Dae& dae, std::size_t size, int max_order)
      : dae_(dae),
        context_(new_context()),
        y_(made(N_VNew_Serial(static_cast<sunindextype>(size), context_.get()))),
        rates_(made(N_VClone(y_.get()))),
        solver_(made(SUNLinSolNewEmpty(context_.get()))),
        matrix_(made(SUNDenseMatrix(1, 1, context_.get()))),
        memory_(made(IDACreate(context_.get()))) {
    for (N_Vector vector : {y_.get(), rates_.get()}) {
      set_operations(vector);
      vector->ops->nvwrmsnorm = [](N_Vector change, N_Vector) {
        return stepped->norm(span_of(change).data());
      };
    }
    check(IDASetMaxOrd(memory_.get(), max_order));
    solver_->content = &dae;
    solver_->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
    solver_->ops->solve = [](SUNLinearSolver solver, SUNMatrix, N_Vector x, N_Vector b, double) {
      N_VScale(1, b, x);
      dae_of(solver->content).solve(span_of(x));
      return 0;
    };
  }

  void start(double t, std::span<const double> y, std::span<const double> rates,
             double first_step) override {
    std::ranges::copy(y, span_of(y_.get()).begin());
    std::ranges::copy(rates, span_of(rates_.get()).begin());
    time_ = t;
    if (is_set_up_)
      check(IDAReInit(memory_.get(), t, y_.get(), rates_.get()));
    else
      set_up();
    check(IDASetInitStep(memory_.get(), first_step));
  }

  bool step(double stop) override {
    const double before = time_;
    stepped = &dae_;
    return IDASetStopTime(memory_.get(), stop) >= 0 &&
           IDASolve(memory_.get(), stop, &time_, y_.get(), rates_.get(), IDA_ONE_STEP) >= 0 &&
           time_ > before;
  }

  double time() const override { return time_; }

  void read(double t, std::span<double> y) override {
    if (t < time_) IDAGetDky(memory_.get(), t, 0, rates_.get());
    std::ranges::copy(span_of(t < time_ ? rates_.get() : y_.get()), y.begin());
  }

private:
  void set_up() {
    void* memory = memory_.get();
#if SUNDIALS_VERSION_MAJOR < 7
    check(IDASetErrFile(memory, nullptr));
#endif
    check(IDAInit(
        memory,
        [](double t, N_Vector y, N_Vector rates, N_Vector out, void* data) {
          return dae_of(data).residual(t, span_of(y).data(), span_of(rates).data(), span_of(out))
                     ? 0
                     : 1;
        },
        time_, y_.get(), rates_.get()));
    check(IDASetUserData(memory, &dae_));
    // The norm needs no weights.
    check(IDAWFtolerances(memory, [](N_Vector, N_Vector, void*) { return 0; }));
    // The matrix is only a token, by which IDA knows to ask for Jacobians.
    check(IDASetLinearSolver(memory, solver_.get(), matrix_.get()));
    check(IDASetJacFn(memory, [](double t, double factor, N_Vector y, N_Vector rates, N_Vector,
                                 SUNMatrix, void* data, N_Vector, N_Vector, N_Vector) {
      return dae_of(data).linearise(t, span_of(y).data(), span_of(rates).data(), factor) ? 0 : 1;
    }));
    check(IDASetDeltaCjLSetup(memory, stale_share));
    check(IDASetLinearSolutionScaling(memory, SUNFALSE));
    check(IDASetMaxErrTestFails(memory, max_failures));
    check(IDASetMaxConvFails(memory, max_failures));
    is_set_up_ = true;
  }

  Dae& dae_;
  Owned<SUNContext, free_context> context_;
  Owned<N_Vector, N_VDestroy> y_;
  Owned<N_Vector, N_VDestroy> rates_;
  Owned<SUNLinearSolver, SUNLinSolFreeEmpty> solver_;
  Owned<SUNMatrix, SUNMatDestroy> matrix_;
  Owned<void*, free_memory> memory_;
  double time_ = 0;
  bool is_set_up_ = false;
};

}  // namespace

void primitiva_make_stepper(Dae& dae, std::size_t size, int max_order,
                            std::unique_ptr<Stepper>& result) {
  result = std::make_unique<Ida>(dae, size, max_order);
}

}  // namespace primitiva::internal::typed
