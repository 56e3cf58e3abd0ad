/** Small tools that know nothing of the mixins. Not API. */
@NullMarked
package io.protoweave.mixins.internal;

import org.jspecify.annotations.NullMarked;
