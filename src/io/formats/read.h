/* Files of any format to records. */
#ifndef MLPR_IO_FORMATS_READ_H
#define MLPR_IO_FORMATS_READ_H

#include "base/options.h"
#include "io/formats/records.h"

PetscErrorCode ReadSettingsFromOptions(OptionReader *reader, ReadSettings *settings);
PetscErrorCode ReadSettingsFree(ReadSettings *settings);

/* Collective. Call RecordsFree even if this fails. */
PetscErrorCode ReadRecords(const Context *context, MLPRSource source, const char *path,
                           const ReadSettings *settings, Records *records);

#endif
