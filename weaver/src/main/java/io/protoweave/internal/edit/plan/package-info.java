/** Decides whether new versions of classes can be applied, and prepares them. It loads no class. */
@NullMarked
package io.protoweave.internal.edit.plan;

import org.jspecify.annotations.NullMarked;
