/** Takes each class that the JVM defines or retransforms through reading, planning and emitting. */
@NullMarked
package io.protoweave.internal.transform.weave;

import org.jspecify.annotations.NullMarked;
