# A pool of 200 servers, of which 196 carry the peak load. The rates are illustrative, not field data.
- &pool
  name: Two technicians on shift
  policy: always-on
  mission_time: 8760
  time_unit: hours
  units: 200
  min_units: 196
  spares: 2
  failure_rate: 2e-5
  spare_failure_rate: 2e-6
  repair_rate: 0.125
  repairmen: 2
  reliability_target: 99.999%
  spare_cost: 6000
  repair_rate_cost: 400000

- <<: *pool
  name: Repairs in batches of three
  policy: n-policy
  repairmen:
  threshold: 3

- <<: *pool
  name: Remote site with a weekly visit
  policy: multiple-vacation
  repairmen:
  vacation_end_rate: 1 per week
  vacation_distribution: fixed
