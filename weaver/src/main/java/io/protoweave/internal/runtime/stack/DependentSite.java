package io.protoweave.internal.runtime.stack;

/** A call site whose targets are linked against a {@link LinkDependency}. */
interface DependentSite {
  /** Drops the target for a dependency. The caller holds {@link LinkDependency#LOCK}. */
  void remove(LinkDependency dependency);
}
