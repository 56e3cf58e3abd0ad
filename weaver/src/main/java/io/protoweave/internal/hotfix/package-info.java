/**
 * Handles patches that arrive as class files. {@code PatchJar} reads one into a {@code
 * PatchBundle}, {@code BundleCheck} validates it without loading classes, and {@code BundleClasses}
 * defines its classes so that it can be applied.
 */
@NullMarked
package io.protoweave.internal.hotfix;

import org.jspecify.annotations.NullMarked;
