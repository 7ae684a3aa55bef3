/* Which procedures each chip has, and running them on a borrowed device. */
#include "calibration/run.h"

typedef struct {
  ImagerProcedure info;
  const char *chips[4];
  gboolean (*run) (CalibrationRun *run, GError **error);
  const char *instead_of; /* the procedure that finds the same in another way, and is in "all" */
} Procedure;

/* The default ones are those that need nobody to change the view. */
/* clang-format off */
static const Procedure procedures[] = {
  { { "offset", "Brings the black level to 100 codes", TRUE },
    { "kac9617" }, calibrate_kac_offset },
  { { "offset", "Brings the black level to 100 codes, at every gain", TRUE },
    { "lm9617", "lm9627" }, calibrate_lm_offset },
  { { "response", "Measures the knees and slopes that the breakpoint registers give", FALSE },
    { "kac9617" }, calibrate_response },
  { { "defects", "Maps hot, dead and stuck pixels", FALSE },
    { "kac9617", "lm9617", "lm9627" }, calibrate_defects },
  { { "search", "Searches for each colour's offset and gain", TRUE },
    { "lm9810", "lm9820" }, calibrate_lm9810 },
  { { "loops", "Has the chip's black and white loops find each channel's offset and gain", TRUE },
    { "lm98519" }, calibrate_lm98519_by_loops },
  { { "manual", "Instead of loops: searches for them, with the coarse DAC and then the fine", FALSE },
    { "lm98519" }, calibrate_lm98519_by_search, "loops" },
};
/* clang-format on */

static const Procedure *
get_procedure (const ImagerChip *chip, guint index)
{
  for (guint i = 0; i < G_N_ELEMENTS (procedures); i++) {
    if (g_strv_contains (procedures[i].chips, imager_chip_get_name (chip)) && index-- == 0)
      return &procedures[i];
  }
  return NULL;
}

const ImagerProcedure *
imager_chip_get_procedure (const ImagerChip *chip, guint index)
{
  const Procedure *procedure = get_procedure (chip, index);

  return procedure ? &procedure->info : NULL;
}

/* Bit n stands for the chip's nth procedure. "" names the default ones. */
static guint
match_procedures (const ImagerChip *chip, const char *name, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);
  const ImagerProcedure *procedure;
  guint matches = 0;

  for (guint i = 0; (procedure = imager_chip_get_procedure (chip, i)); i++) {
    if (g_str_equal (name, procedure->name) ||
        (g_str_equal (name, "all") && !get_procedure (chip, i)->instead_of) ||
        (!*name && procedure->by_default))
      matches |= 1U << i;
    g_string_append_printf (names, "%s, ", procedure->name);
  }
  if (!matches)
    imager_refuse (error, "calibration: the %s has no procedure \"%s\". Give %sor all.",
        imager_chip_get_title (chip), name, names->str);
  return matches;
}

static gboolean
check_alternatives (const ImagerChip *chip, guint chosen, GError **error)
{
  const Procedure *procedure;

  for (guint i = 0; (procedure = get_procedure (chip, i)); i++) {
    if (chosen & 1U << i && procedure->instead_of &&
        chosen & match_procedures (chip, procedure->instead_of, NULL))
      return imager_refuse (error, "calibration: %s and %s find the same values. Give one of them.",
          procedure->instead_of, procedure->info.name);
  }
  return TRUE;
}

static guint
choose_procedures (const ImagerChip *chip, const char *list, GError **error)
{
  g_auto (GStrv) names = g_strsplit (list ? list : "", ",", -1);
  guint chosen = 0;

  for (char **name = names; *name; name++) {
    if (!*g_strstrip (*name))
      continue;

    guint matches = match_procedures (chip, *name, error);
    if (!matches)
      return 0;
    chosen |= matches;
  }
  if (!check_alternatives (chip, chosen, error))
    return 0;
  return chosen ? chosen : match_procedures (chip, "", error);
}

static ImagerDevice *
copy_controls (ImagerDevice *device)
{
  const ImagerChip *chip = imager_device_get_chip (device);
  ImagerDevice *copy = imager_device_new (chip);
  const ImagerControl *control;

  for (guint i = 0; (control = imager_chip_get_control (chip, i)); i++) {
    g_autofree char *text = imager_device_get_text (device, control->name);

    /* Only the read-only ones are refused. */
    imager_device_set_text (copy, control->name, text, NULL);
  }
  return copy;
}

static gboolean
run_procedures (CalibrationRun *run, guint chosen, GError **error)
{
  const Procedure *procedure;

  for (guint i = 0; (procedure = get_procedure (run->found->chip, i)); i++) {
    if (!(chosen & 1U << i))
      continue;
    run->procedure = procedure->info.name;
    imager_log (DEVICE, INFO, "%s: calibrating: %s", imager_chip_get_name (run->found->chip),
        run->procedure);
    run_report (run, 0);
    /* Each builds on what the earlier ones found. */
    if (!run_set_neutral (run, error) ||
        !imager_calibration_apply (run->found, run->device, TRUE, error) ||
        !procedure->run (run, error))
      return FALSE;
    run_report (run, 1);
  }
  return TRUE;
}

/* The device keeps the curves that it has for other breakpoints. */
static gboolean
apply_findings (const ImagerCalibration *found, ImagerDevice *device, GError **error)
{
  g_autoptr (ImagerCalibration) merged = imager_calibration_new (found->chip);
  g_autofree char *curves = imager_device_get_text (device, MEASURED_RESPONSE);

  if (curves &&
      g_ptr_array_find_with_equal_func (found->names, MEASURED_RESPONSE, g_str_equal, NULL))
    calibration_set_text (merged, MEASURED_RESPONSE, curves);
  calibration_merge (merged, found);
  return imager_calibration_apply (merged, device, TRUE, error);
}

gboolean
imager_device_calibrate (ImagerDevice *device, const char *names, ImagerCalibration *result,
    const ImagerCalibrationCallbacks *callbacks, void *user_data, GError **error)
{
  const ImagerChip *chip = imager_device_get_chip (device);

  g_return_val_if_fail (!result || result->chip == chip, FALSE);

  guint chosen = choose_procedures (chip, names, error);
  ImagerDevice *borrowed = chosen ? imager_device_borrow (device, error) : NULL;
  if (!borrowed)
    return FALSE;

  g_autoptr (ImagerDevice) user = copy_controls (borrowed);
  g_autoptr (ImagerCalibration) found = imager_calibration_new (chip);
  CalibrationRun run = { .device = borrowed,
    .user = user,
    .request = imager_device_get_request (borrowed),
    .found = found,
    .callbacks = callbacks ? *callbacks : (ImagerCalibrationCallbacks){ 0 },
    .user_data = user_data };
  GError *failure = NULL;

  /* Applied before the device goes back, so that the owner's next frame has all of it. */
  gboolean done =
      run_procedures (&run, chosen, &failure) && apply_findings (found, device, &failure);
  imager_device_give_back (borrowed);
  if (failure)
    g_propagate_error (error, failure);
  if (done && result)
    calibration_merge (result, found);
  return done;
}
