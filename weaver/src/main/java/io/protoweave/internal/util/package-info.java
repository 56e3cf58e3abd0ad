/** Small tools that know nothing of weaving. */
@NullMarked
package io.protoweave.internal.util;

import org.jspecify.annotations.NullMarked;
