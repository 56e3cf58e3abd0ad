/** Small tools that know nothing of weaving. */
@NullMarked
package io.protoweave.internal.support;

import org.jspecify.annotations.NullMarked;
