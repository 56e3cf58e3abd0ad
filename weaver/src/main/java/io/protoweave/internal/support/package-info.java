/**
 * General utilities, such as lazy values, weak maps and error collection. They know nothing of
 * weaving.
 */
@NullMarked
package io.protoweave.internal.support;

import org.jspecify.annotations.NullMarked;
