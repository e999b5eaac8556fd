/**
 * A preset is a query like any other, with two things more. `lpu_code` is tried if `lpu` names none of the host's ЛПУ,
 * and `other_s_pol` with `other_n_pol` is one more policy of the card, which saves reading each card twice.
 */
export const EXTRA_FIELDS = ['lpu_code', 'other_s_pol', 'other_n_pol'] as const;

export const PRESET_NAMES = ['softrust'] as const;
export type PresetName = (typeof PRESET_NAMES)[number];

/** Each takes the engine's spelling of `key`, which is a reserved word. No other name is quoted, so all engines run it. */
export const PRESETS: Record<PresetName, (key: string) => string> = {
  // Row 0 is a dummy. A policy's activity and end date are unreliable, so every policy counts.
  softrust: (key) => `
    select m.MKABID as ${key}, m.UGUID as mkab, l.GUIDLPU as lpu, l.MCOD as lpu_code,
      m.FAMILY as family, m.NAME as name, m.OT as patronymic, m.DATE_BD as birthday, m.SS as snils,
      m.S_POL as s_pol, m.N_POL as n_pol, p.S_POL as other_s_pol, p.N_POL as other_n_pol,
      m.S_DOC as s_doc, m.N_DOC as n_doc, case when m.isClosed <> 0 then 1 else 0 end as closed
    from hlt_MKAB m
    left join oms_LPU l on l.LPUID = m.rf_LPUID
    left join hlt_PolisMKAB p on p.rf_MKABID = m.MKABID
    where m.MKABID <> 0`,
};
