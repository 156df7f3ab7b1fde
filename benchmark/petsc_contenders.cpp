// PETSc's CG methods. Each may stop on the residual or on the natural norm, which saves it work,
// and with ILU it may take the incomplete Cholesky of the same block.
#include <petscksp.h>

#include <cmath>
#include <stdexcept>

#include "benchmark/contender.hpp"

namespace {

void check(PetscErrorCode code) {
  if (code != 0) throw std::runtime_error("PETSc failed with code " + std::to_string(code));
}

Mat assemble(const System& system, double shift) {
  const std::vector<PetscInt> offsets(system.offsets.begin(), system.offsets.end()),
      columns(system.columns.begin(), system.columns.end());
  std::vector<double> values = system.values;
  for (size_t row = 0; row < system.rows(); ++row)
    for (auto k = static_cast<size_t>(offsets[row]); k < static_cast<size_t>(offsets[row + 1]); ++k)
      if (system.columns[k] == system.firstRow + static_cast<int64_t>(row)) values[k] *= 1 + shift;
  const auto rows = static_cast<PetscInt>(system.rows());
  Mat matrix = nullptr;
  check(MatCreateMPIAIJWithArrays(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE,
                                  offsets.data(), columns.data(), values.data(), &matrix));
  check(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
  return matrix;
}

// They live until PETSc ends.
struct Objects {
  Mat matrix, shifted;
  Vec b, x, r;
};

PC makePreconditioner(const Objects& objects, const std::string& type) {
  PC pc = nullptr;
  const bool factors = type == PCILU || type == PCICC;
  check(PetscOptionsSetValue(nullptr, "-sub_pc_type", factors ? type.c_str() : PCNONE));
  check(PCCreate(PETSC_COMM_WORLD, &pc));
  check(PCSetOperators(pc, objects.matrix, objects.shifted));
  check(PCSetType(pc, factors ? PCBJACOBI : type.c_str()));
  check(PCSetFromOptions(pc));
  check(PCSetUp(pc));
  check(PCSetUpOnBlocks(pc));
  check(PCApply(pc, objects.b, objects.r));  // Jacobi sets itself up at first use
  return pc;
}

// `kept` is null until the first solve, and stays so unless the mode keeps solvers.
Outcome solve(const Objects& objects, PC pc, const char* type, KSPNormType norm, Mode mode,
              KSP& kept, double tolerance, int limit) {
  KSP ksp = kept;
  if (ksp == nullptr) {
    check(KSPCreate(PETSC_COMM_WORLD, &ksp));
    check(KSPSetPC(ksp, pc));
    check(KSPSetType(ksp, type));
    check(KSPSetNormType(ksp, norm));
  }
  check(KSPSetTolerances(ksp, tolerance, 0, 1e10, limit));
  Outcome outcome;
  outcome.seconds = timed([&] { check(KSPSolve(ksp, objects.b, objects.x)); });
  PetscInt iterations = 0;
  check(KSPGetIterationNumber(ksp, &iterations));
  if (mode == Mode::kNew) check(KSPDestroy(&ksp));
  kept = ksp;
  outcome.iterations = static_cast<int>(iterations);

  double size = 0;
  check(MatResidual(objects.matrix, objects.b, objects.x, objects.r));
  check(VecNorm(objects.r, NORM_2, &outcome.residual));
  check(VecNorm(objects.b, NORM_2, &size));
  outcome.residual = std::isnan(outcome.residual) ? HUGE_VAL : outcome.residual / size;
  return outcome;
}

}  // namespace

void addPetscContenders(const System& system, std::vector<Contender>& contenders) {
  check(PetscInitializeNoArguments());
  Objects objects{};
  objects.matrix = assemble(system, 0);
  objects.shifted = system.iluShift > 0 ? assemble(system, system.iluShift) : objects.matrix;
  check(MatCreateVecs(objects.matrix, &objects.x, &objects.b));
  check(VecDuplicate(objects.b, &objects.r));
  double* entries = nullptr;
  check(VecGetArray(objects.b, &entries));
  std::copy(system.b.begin(), system.b.end(), entries);
  check(VecRestoreArray(objects.b, &entries));

  std::vector<std::string> kinds{system.preconditioner};
  if (system.preconditioner == PCILU) kinds.emplace_back(PCICC);
  for (const std::string& kind : kinds) {
    PC pc = makePreconditioner(objects, kind);
    for (const char* type : {KSPCG, KSPGROPPCG, KSPPIPECG, KSPPIPECG2, KSPPIPECGRR, KSPPIPEPRCG}) {
      for (const KSPNormType norm : {KSP_NORM_UNPRECONDITIONED, KSP_NORM_NATURAL}) {
        const bool onResidual = norm == KSP_NORM_UNPRECONDITIONED;
        contenders.push_back(
            {std::string("PETSc ") + type, kind + (onResidual ? "" : ", natural norm"), onResidual,
             [=, mode = system.mode, kept = KSP()](double tolerance, int limit) mutable {
               return solve(objects, pc, type, norm, mode, kept, tolerance, limit);
             }});
      }
    }
  }
}

void stopPetsc() {
  if (PetscInitializeCalled != PETSC_FALSE) check(PetscFinalize());
}
