/**
 * The run time's access to the JVM: finding members, defining classes, retransforming loaded ones,
 * and helpers for method handles.
 */
@NullMarked
package io.protoweave.internal.runtime.jvm;

import org.jspecify.annotations.NullMarked;
