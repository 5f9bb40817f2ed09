/* Files of any format to records. */
#ifndef MLPR_IO_FORMATS_READ_H
#define MLPR_IO_FORMATS_READ_H

#include "base/options.h"
#include "io/formats/format.h"

PetscErrorCode ReadSettingsFromOptions(OptionReader *reader, ReadSettings *settings);
PetscErrorCode ReadSettingsFree(ReadSettings *settings);

/* Collective. Call RecordsFree even if this fails. */
PetscErrorCode ReadRecords(const Context *context, MLPRSource source, const char *path,
                           const ReadSettings *settings, Records *records);

/* Collective. Its first step: opens the input, which the caller must close, and chooses the format.
 */
PetscErrorCode OpenAnyFormat(Reading *reading, const char *path, const Format **format);

#endif
